#include "io/loop.h"

#include <uv.h>

#include <csignal>
#include <utility>

#include "base/check.h"

// The markers of run_queue() unlink themselves when they go out of scope, which GCC does not see.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wdangling-pointer"
#endif

namespace baton::io {

struct Handle {
  union {
    uv_handle_t any;
    uv_timer_t timer;
    uv_signal_t signal;
    uv_poll_t poll;
    uv_async_t async;
  };
};

namespace {

OwnedHandle make_handle(void* data) {
  OwnedHandle handle(std::make_unique<Handle>().release());
  handle->any.data = data;
  return handle;
}

// Stopping libuv's run keeps it from going to sleep with a task waiting.
template <class Native>
void schedule_task(Native* handle) {
  static_cast<Task*>(handle->data)->schedule();
  uv_stop(handle->loop);
}

}  // namespace

void CloseHandle::operator()(Handle* handle) const {
  uv_close(&handle->any, [](uv_handle_t* closed) {
    const std::unique_ptr<Handle> owner(reinterpret_cast<Handle*>(closed));
  });
}

void QueueLink::link_before(QueueLink& other) {
  previous_ = other.previous_;
  next_ = &other;
  previous_->next_ = other.previous_ = this;
}

void QueueLink::unlink() {
  previous_->next_ = next_;
  next_->previous_ = previous_;
  previous_ = next_ = this;
}

void Task::schedule() {
  if (!linked()) link_before(phase_ == Phase::kWork ? loop_.work_ : loop_.end_of_turn_);
}

Loop::Loop() : native_(std::make_unique<uv_loop_t>()) {
  BATON_CHECK(uv_loop_init(native()) == 0);
  // A write to a closed socket, or past a limit on file size, is to fail and not end the process.
  BATON_CHECK(std::signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
  BATON_CHECK(std::signal(SIGPIPE, SIG_IGN) != SIG_ERR);
}

Loop::~Loop() {
  while (!retired_.empty()) std::exchange(retired_, {});
  uv_run(native(), UV_RUN_NOWAIT);
  uv_loop_close(native());
}

void Loop::run() {
  for (stopped_ = false; !stopped_;) {
    const bool idle = !work_.linked() && !end_of_turn_.linked();
    uv_run(native(), idle ? UV_RUN_ONCE : UV_RUN_NOWAIT);
    const Micros started = report_turn_ ? monotonic_now() : 0;
    run_queue(work_, false);
    run_queue(end_of_turn_, false);
    while (!retired_.empty()) std::exchange(retired_, {});
    if (started != 0 && report_turn_) report_turn_(monotonic_now() - started);
  }
}

void Loop::serve_urgent() {
  uv_run(native(), UV_RUN_NOWAIT);
  run_queue(work_, true);
  run_queue(end_of_turn_, true);
}

// Runs the tasks that are queued now. Markers, which are tasks without a function, keep the place,
// because a task may cancel any other, or call serve_urgent().
void Loop::run_queue(QueueLink& queue, bool urgent_only) {
  if (!queue.linked()) return;
  Task end(*this, nullptr);
  Task place(*this, nullptr);
  end.link_before(queue);
  place.link_before(*queue.next_);
  while (place.next_ != &end) {
    Task& task = *static_cast<Task*>(place.next_);
    if (task.function_ && (task.urgent_ || !urgent_only)) {
      task.unlink();
      task.function_();
    } else {
      place.unlink();
      place.link_before(*task.next_);
    }
  }
}

Timer::Timer(Loop& loop, std::function<void()> function)
    : task_(loop, std::move(function)), handle_(make_handle(&task_)) {
  uv_timer_init(loop.native(), &handle_->timer);
}

void Timer::start(Micros delay, Micros period) {
  stop();
  if (delay <= 0) return task_.schedule();
  // libuv counts whole milliseconds from a time that it has rounded down.
  uv_update_time(handle_->any.loop);
  const auto millis = static_cast<uint64_t>((delay + (2 * kMillisecond) - 1) / kMillisecond);
  uv_timer_start(&handle_->timer, schedule_task, millis,
                 static_cast<uint64_t>(period / kMillisecond));
}

void Timer::stop() {
  task_.cancel();
  uv_timer_stop(&handle_->timer);
}

SignalWatch::SignalWatch(Loop& loop, int signal, std::function<void()> function)
    : task_(loop, std::move(function)), handle_(make_handle(&task_)) {
  task_.set_urgent(true);
  BATON_CHECK(uv_signal_init(loop.native(), &handle_->signal) == 0);
  uv_signal_start(
      &handle_->signal, [](uv_signal_t* handle, int /*signal*/) { schedule_task(handle); }, signal);
}

DescriptorWatch::DescriptorWatch(Loop& loop, int descriptor, Task& task)
    : task_(task), handle_(make_handle(this)) {
  BATON_CHECK(uv_poll_init(loop.native(), &handle_->poll, descriptor) == 0);
}

void DescriptorWatch::want(bool read, bool write) {
  const int events = (read ? UV_READABLE : 0) | (write ? UV_WRITABLE : 0);
  if (std::exchange(wanted_, events) == events) return;
  uv_poll_start(&handle_->poll, events, [](uv_poll_t* handle, int status, int seen) {
    auto& self = *static_cast<DescriptorWatch*>(handle->data);
    // After an error libuv has stopped watching.
    if (status < 0) self.wanted_ = 0;
    self.ready_.read |= status < 0 || (seen & UV_READABLE) != 0;
    self.ready_.write |= status < 0 || (seen & UV_WRITABLE) != 0;
    self.task_.schedule();
  });
}

DescriptorWatch::Ready DescriptorWatch::take_ready() { return std::exchange(ready_, {}); }

Doorbell::Doorbell(Loop& loop, std::function<void()> function)
    : task_(loop, std::move(function)), handle_(make_handle(&task_)) {
  BATON_CHECK(uv_async_init(loop.native(), &handle_->async, schedule_task) == 0);
}

void Doorbell::ring() { uv_async_send(&handle_->async); }

}  // namespace baton::io
