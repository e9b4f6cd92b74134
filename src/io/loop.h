#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "base/clock.h"
#include "base/pinned.h"

struct uv_loop_s;

namespace baton::io {

class Loop;

// A place in one of the loop's queues.
class QueueLink : Pinned {
 public:
  QueueLink() = default;
  ~QueueLink() { unlink(); }

 private:
  friend class Loop;
  friend class Task;

  bool linked() const { return next_ != this; }
  void link_before(QueueLink& other);
  void unlink();

  QueueLink* previous_ = this;
  QueueLink* next_ = this;
};

// A function that the loop runs when asked. Destroying it cancels it.
class Task : private QueueLink {
 public:
  enum class Phase : uint8_t {
    kWork,
    // After all the turn's work, so that one write carries all that it produced.
    kEndOfTurn,
  };

  Task(Loop& loop, std::function<void()> function, Phase phase = Phase::kWork)
      : loop_(loop), function_(std::move(function)), phase_(phase) {}

  // Asking again before it has run changes nothing. A task that schedules itself runs once a turn.
  void schedule();
  void cancel() { unlink(); }
  bool is_scheduled() const { return linked(); }
  // See Loop::serve_urgent().
  void set_urgent(bool urgent) { urgent_ = urgent; }

 private:
  friend class Loop;

  Loop& loop_;
  std::function<void()> function_;
  Phase phase_;
  bool urgent_ = false;
};

// The event loop. libuv's callbacks only schedule tasks, and tasks run outside libuv. So no handler
// is ever called from within another, and a long command can still poll for events.
class Loop : Pinned {
 public:
  Loop();
  ~Loop();

  void run();
  // Takes effect at the end of the turn.
  void stop() { stopped_ = true; }
  // For a task that is running for long: takes one turn, without waiting, of urgent tasks only.
  void serve_urgent();
  // Has `report` told how long each turn has worked. Null ends that, and its cost.
  void time_turns(std::function<void(Micros)> report) { report_turn_ = std::move(report); }

  // Destroys an object at the end of the turn, when none of its methods is running.
  void retire(std::shared_ptr<void> object) { retired_.push_back(std::move(object)); }

  uv_loop_s* native() { return native_.get(); }

 private:
  friend class Task;

  void run_queue(QueueLink& queue, bool urgent_only);

  std::unique_ptr<uv_loop_s> native_;
  QueueLink work_;
  QueueLink end_of_turn_;
  std::vector<std::shared_ptr<void>> retired_;
  std::function<void(Micros)> report_turn_;
  bool stopped_ = false;
};

// A libuv handle, which can be freed only after libuv has finished with it.
struct Handle;
struct CloseHandle {
  void operator()(Handle* handle) const;
};
using OwnedHandle = std::unique_ptr<Handle, CloseHandle>;

class Timer : Pinned {
 public:
  Timer(Loop& loop, std::function<void()> function);

  // Never fires early. Both replace an earlier start.
  void start(Micros delay) { start(delay, 0); }
  void repeat(Micros period) { start(period, period); }
  void stop();

 private:
  void start(Micros delay, Micros period);

  Task task_;
  OwnedHandle handle_;
};

class SignalWatch : Pinned {
 public:
  SignalWatch(Loop& loop, int signal, std::function<void()> function);

 private:
  Task task_;
  OwnedHandle handle_;
};

// Calls a function while a descriptor is ready. It must be destroyed before that is closed.
class DescriptorWatch : Pinned {
 public:
  DescriptorWatch(Loop& loop, int descriptor, Task& task);

  void want(bool read, bool write);
  // What was seen since the last call. An error counts as both.
  struct Ready {
    bool read = false;
    bool write = false;
  };
  Ready take_ready();

 private:
  Task& task_;
  OwnedHandle handle_;
  int wanted_ = 0;
  Ready ready_;
};

// Schedules a task from any thread.
class Doorbell : Pinned {
 public:
  Doorbell(Loop& loop, std::function<void()> function);
  void ring();

 private:
  Task task_;
  OwnedHandle handle_;
};

}  // namespace baton::io
