#pragma once

#include <cstdint>

#include "base/clock.h"
#include "config/store_settings.h"

namespace baton {

// The 24 bits in which an entry remembers its use. The policy at its last use chose the form:
//
//   0 | second of the last use (23)
//   1 | minute of the last use (15) | frequency (8)      under an LFU policy
//
// Either form answers both questions, so the policy can change at any time.
class Usage {
 public:
  explicit Usage(const StoreSettings& settings) : settings_(settings) {}

  void set_time(UnixMs now) { seconds_ = static_cast<uint32_t>(now / 1000); }

  bool by_frequency() const {
    return settings_.maxmemory_policy == EvictionPolicy::kAllKeysLfu ||
           settings_.maxmemory_policy == EvictionPolicy::kVolatileLfu;
  }
  bool by_recency() const {
    return settings_.maxmemory_policy == EvictionPolicy::kAllKeysLru ||
           settings_.maxmemory_policy == EvictionPolicy::kVolatileLru;
  }

  uint32_t fresh() const {
    return by_frequency() ? with_frequency(kFirstFrequency) : seconds_ & kSecondMask;
  }
  uint32_t touched(uint32_t usage) const {
    return by_frequency() ? count_use(usage) : seconds_ & kSecondMask;
  }

  int64_t idle_seconds(uint32_t usage) const;
  // Grows with the logarithm of the number of uses, and falls while there are none.
  uint8_t frequency(uint32_t usage) const;

  // For a key that comes from elsewhere. What the policy has no use for is ignored.
  uint32_t idle_for(int64_t seconds) const;
  uint32_t used_as_often(uint8_t frequency) const {
    return by_frequency() ? with_frequency(frequency) : fresh();
  }

 private:
  static constexpr uint32_t kHasFrequency = 1U << 23;
  static constexpr uint32_t kSecondMask = kHasFrequency - 1;
  static constexpr uint32_t kMinuteMask = kSecondMask >> 8;
  // Above zero, so that a new key has time to be used again before it is the first to go.
  static constexpr uint8_t kFirstFrequency = 5;

  uint32_t with_frequency(uint8_t frequency) const {
    return kHasFrequency | (seconds_ / 60 & kMinuteMask) << 8 | frequency;
  }
  uint32_t count_use(uint32_t usage) const;

  const StoreSettings& settings_;
  uint32_t seconds_ = 0;
};

}  // namespace baton
