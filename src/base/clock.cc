#include "base/clock.h"

#include <ctime>

namespace baton {
namespace {

int64_t read_nanos(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return (now.tv_sec * 1'000'000'000) + now.tv_nsec;
}

}  // namespace

Micros monotonic_now() { return monotonic_nanos() / 1000; }
int64_t monotonic_nanos() { return read_nanos(CLOCK_MONOTONIC); }
int64_t unix_micros() { return read_nanos(CLOCK_REALTIME) / 1000; }

}  // namespace baton
