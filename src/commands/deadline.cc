#include "commands/deadline.h"

#include <algorithm>
#include <array>

namespace baton {
namespace {

bool in_seconds(TimeForm form) {
  return form == TimeForm::kSeconds || form == TimeForm::kUnixSeconds;
}

UnixMs origin(TimeForm form, UnixMs now) {
  return form == TimeForm::kSeconds || form == TimeForm::kMillis ? now : 0;
}

}  // namespace

std::optional<UnixMs> to_deadline(int64_t amount, TimeForm form, UnixMs now) {
  const auto millis = checked_multiply(amount, in_seconds(form) ? 1000 : 1);
  const auto deadline = millis ? checked_add(*millis, origin(form, now)) : std::nullopt;
  if (!deadline) return std::nullopt;
  return std::min(*deadline, kNever - 1);
}

int64_t from_deadline(UnixMs deadline, TimeForm form, UnixMs now) {
  const int64_t millis = std::max(deadline, origin(form, now)) - origin(form, now);
  return in_seconds(form) ? (millis / 1000) + (millis % 1000 >= 500 ? 1 : 0) : millis;
}

void refuse_deadline(Call& call) {
  call.args.fail(fmt::format("ERR invalid expire time in '{}' command", call.spec.name));
}

bool DeadlineOption::take(Args& args) {
  constexpr std::array<std::string_view, 4> kWords = {"EX", "PX", "EXAT", "PXAT"};
  for (size_t i = 0; i < kWords.size(); ++i) {
    const auto candidate = static_cast<TimeForm>(i);
    if (form.value_or(candidate) != candidate || !args.take(kWords[i], 1)) continue;
    form = candidate;
    amount = args.next();
    return true;
  }
  return false;
}

UnixMs DeadlineOption::resolve(Call& call) const {
  if (!form) return kNever;
  const auto number = parse_int(amount);
  if (!number) call.args.fail(errors::kNotInteger);
  const auto deadline =
      number.value_or(0) > 0 ? to_deadline(*number, *form, call.keyspace.now()) : std::nullopt;
  if (!deadline) refuse_deadline(call);
  return deadline.value_or(kNever);
}

bool DeadlineConditions::take(Args& args) {
  if (args.take("NX")) return if_none = true;
  if (args.take("XX")) return if_any = true;
  if (args.take("GT")) return if_later = true;
  if (args.take("LT")) return if_earlier = true;
  return false;
}

void DeadlineConditions::check(Args& args) const {
  if (if_none && (if_any || if_later || if_earlier)) {
    args.fail("ERR NX and XX, GT or LT options at the same time are not compatible");
  }
  if (if_later && if_earlier) {
    args.fail("ERR GT and LT options at the same time are not compatible");
  }
}

}  // namespace baton
