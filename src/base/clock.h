#pragma once

#include <cstdint>

namespace baton {

// Milliseconds since 1970. Key deadlines use it, because they travel between machines.
using UnixMs = int64_t;
// Microseconds: a duration, or a reading of the monotonic clock. Timeouts use it.
using Micros = int64_t;

inline constexpr Micros kMillisecond = 1000;
inline constexpr Micros kSecond = 1000 * kMillisecond;

// How long a background job may keep the loop from serving clients.
inline constexpr Micros kSlice = kMillisecond;

Micros monotonic_now();
int64_t monotonic_nanos();
int64_t unix_micros();
inline UnixMs unix_now() { return unix_micros() / kMillisecond; }
inline int64_t unix_seconds() { return unix_micros() / kSecond; }

// Converts a user's timeout, capping it at a century so that adding it to a time cannot overflow.
constexpr Micros from_millis(int64_t millis) {
  constexpr int64_t kCentury = int64_t{100} * 365 * 24 * 3600 * 1000;
  return (millis < kCentury ? millis : kCentury) * kMillisecond;
}

}  // namespace baton
