#pragma once

#include <cstdint>

#include "base/clock.h"

namespace baton {

// The 24 bits in which an entry remembers its use: the second of its last access.
class Usage {
 public:
  void set_time(UnixMs now) { seconds_ = static_cast<uint32_t>(now / 1000) & kMask; }

  uint32_t fresh() const { return seconds_; }
  uint32_t touched(uint32_t /*usage*/) const { return seconds_; }

  int64_t idle_seconds(uint32_t usage) const { return (seconds_ - usage) & kMask; }
  uint32_t idle_for(int64_t seconds) const {
    return (seconds_ - static_cast<uint32_t>(seconds < kMask ? seconds : kMask)) & kMask;
  }

 private:
  static constexpr uint32_t kMask = 0xFFFFFF;

  uint32_t seconds_ = 0;
};

}  // namespace baton
