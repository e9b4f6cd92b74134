#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/call.h"

namespace baton {

// The four ways in which a command can state a deadline: EX, PX, EXAT and PXAT.
enum class TimeForm : uint8_t { kSeconds, kMillis, kUnixSeconds, kUnixMillis };

// Nothing if it overflows.
std::optional<UnixMs> to_deadline(int64_t amount, TimeForm form, UnixMs now);
// The reverse, rounded to the nearest unit and never negative.
int64_t from_deadline(UnixMs deadline, TimeForm form, UnixMs now);

// Fails the call's arguments with Redis's "invalid expire time".
void refuse_deadline(Call& call);

// The expiry option of SET and its relatives. It is read with the other options and converted
// afterwards, because Redis reports a syntax error before a bad time.
struct DeadlineOption {
  // Consumes "EX seconds" or the like, if that is next and does not contradict an earlier one.
  bool take(Args& args);
  // kNever if none was given. The amount must be positive.
  UnixMs resolve(Call& call) const;

  std::optional<TimeForm> form;
  std::string_view amount;
};

// NX, XX, GT and LT, as EXPIRE and HEXPIRE take them.
struct DeadlineConditions {
  // Consumes one, if that is next.
  bool take(Args& args);
  // Fails the arguments if the conditions contradict each other.
  void check(Args& args) const;
  bool allow(UnixMs current, UnixMs proposed) const {
    return (!if_none || current == kNever) && (!if_any || current != kNever) &&
           (!if_later || proposed > current) && (!if_earlier || proposed < current);
  }

  bool if_none = false;
  bool if_any = false;
  bool if_later = false;
  bool if_earlier = false;
};

}  // namespace baton
