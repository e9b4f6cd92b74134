#include "io/worker.h"

#include <utility>

#include "base/memory.h"

namespace baton::io {

Worker::Worker(Loop& loop) : doorbell_(loop, [this] { report(); }) {}

Worker::~Worker() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void Worker::post(std::function<void()> job, std::function<void()> done) {
  {
    const std::scoped_lock lock(mutex_);
    waiting_.push_back({.job = std::move(job), .done = std::move(done)});
    ++pending_;
  }
  if (!thread_.joinable()) thread_ = std::thread([this] { work(); });
  changed_.notify_all();
}

void Worker::drain() {
  while (pending() > 0) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return pending_ == 0; });
    lock.unlock();
    report();
  }
  report();
}

size_t Worker::pending() const {
  const std::scoped_lock lock(mutex_);
  return pending_;
}

Micros Worker::busy_for() const {
  const std::scoped_lock lock(mutex_);
  return busy_since_ ? monotonic_now() - *busy_since_ : 0;
}

void Worker::work() {
  count_thread_memory();
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    Item item = std::move(waiting_.front());
    waiting_.pop_front();
    busy_since_ = monotonic_now();
    lock.unlock();
    std::exchange(item.job, nullptr)();
    lock.lock();
    busy_since_.reset();
    --pending_;
    changed_.notify_all();
    if (!item.done) continue;
    finished_.push_back(std::move(item.done));
    doorbell_.ring();
  }
}

void Worker::report() {
  for (;;) {
    std::unique_lock lock(mutex_);
    if (finished_.empty()) return;
    const std::function<void()> done = std::move(finished_.front());
    finished_.pop_front();
    lock.unlock();
    done();
  }
}

}  // namespace baton::io
