#include "store/usage.h"

#include <algorithm>

#include "base/random.h"

namespace baton {

int64_t Usage::idle_seconds(uint32_t usage) const {
  if ((usage & kHasFrequency) == 0) return (seconds_ - usage) & kSecondMask;
  return int64_t{60} * ((seconds_ / 60 - (usage >> 8)) & kMinuteMask);
}

uint8_t Usage::frequency(uint32_t usage) const {
  const int64_t stored = (usage & kHasFrequency) != 0 ? usage & UINT8_MAX : kFirstFrequency;
  const int64_t period = settings_.lfu_decay_time;
  const int64_t decay = period == 0 ? 0 : idle_seconds(usage) / 60 / period;
  return static_cast<uint8_t>(std::max<int64_t>(stored - decay, 0));
}

uint32_t Usage::idle_for(int64_t seconds) const {
  if (by_frequency()) return fresh();
  // Well short of the range, or the age would soon wrap round to zero.
  const auto capped = static_cast<uint32_t>(std::clamp<int64_t>(seconds, 0, kSecondMask / 4 * 3));
  return (seconds_ - capped) & kSecondMask;
}

// Each step up is less likely than the one before.
uint32_t Usage::count_use(uint32_t usage) const {
  const uint8_t current = frequency(usage);
  const auto earned = static_cast<uint64_t>(std::max(current - kFirstFrequency, 0));
  const uint64_t odds = earned * static_cast<uint64_t>(settings_.lfu_log_factor);
  const bool rises = current < UINT8_MAX && random_below(odds + 1) == 0;
  return with_frequency(rises ? current + 1 : current);
}

}  // namespace baton
