#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "io/loop.h"

namespace baton::io {

// A thread for work that would block the loop. Jobs run one at a time, in order. Whoever posts
// keeps the number of their own jobs bounded.
class Worker : Pinned {
 public:
  explicit Worker(Loop& loop);
  // Finishes the jobs, but does not report them.
  ~Worker();

  // `job` runs and is destroyed on the thread. `done`, if given, then runs on the loop.
  void post(std::function<void()> job, std::function<void()> done = nullptr);
  // Blocks until all jobs have run, and reports them.
  void drain();
  // Jobs that have not finished.
  size_t pending() const;
  // How long the present job has been running. Zero if there is none.
  Micros busy_for() const;

 private:
  struct Item {
    std::function<void()> job;
    std::function<void()> done;
  };

  void work();
  void report();

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Item> waiting_;
  std::deque<std::function<void()>> finished_;
  size_t pending_ = 0;
  std::optional<Micros> busy_since_;
  bool stopping_ = false;
  Doorbell doorbell_;
  std::thread thread_;
};

// Lets an object hand out callbacks that do nothing once it is gone.
class Lifetime {
 public:
  template <class F>
  auto guard(F function) const {
    return [alive = std::weak_ptr<char>(token_), function = std::move(function)](auto&&... args) {
      if (!alive.expired()) function(std::forward<decltype(args)>(args)...);
    };
  }
  // Disarms the callbacks handed out so far.
  void renew() { token_ = std::make_shared<char>(); }

 private:
  std::shared_ptr<char> token_ = std::make_shared<char>();
};

}  // namespace baton::io
