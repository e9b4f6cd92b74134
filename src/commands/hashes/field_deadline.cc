#include "commands/hashes/field_deadline.h"

namespace baton::hashes {

Request read_fields(Args& args, size_t width, FunctionRef<bool()> take_option) {
  constexpr std::string_view kWrongCount =
      "ERR The `numfields` parameter must match the number of arguments";
  const auto take_options = [&] {
    while (args.more() && take_option()) {
    }
  };
  take_options();
  if (!args.take("FIELDS", 1)) {
    args.fail("ERR Mandatory argument FIELDS is missing or not at the right position");
  }
  const auto count = static_cast<size_t>(
      args.integer(1, INT64_MAX, "ERR Number of fields must be a positive integer"));
  if (count > args.remaining() / width) args.fail(kWrongCount);
  const Request fields = args.next(count * width);
  take_options();
  if (args.more()) args.fail(kWrongCount);
  return fields;
}

UnixMs resolve_field_deadline(Call& call, const DeadlineOption& option) {
  // A Redis replica would refuse a later one. Valkey has no limit, and as a primary it is obeyed.
  constexpr UnixMs kLatest = (UnixMs{1} << 46) - 1;
  if (!option.form) return kNever;
  const auto amount = parse_int(option.amount);
  if (!amount) call.args.fail(errors::kNotInteger);
  if (amount.value_or(0) < 0) call.args.fail("ERR invalid expire time, must be >= 0");
  const auto deadline = to_deadline(amount.value_or(0), *option.form, call.keyspace.now());
  const bool replaying = call.keyspace.expiry_mode() == ExpiryMode::kIgnore;
  if (!deadline || (*deadline > kLatest && !replaying)) refuse_deadline(call);
  return deadline.value_or(kNever);
}

void log_deadline(Call& call, std::string_view key, UnixMs deadline, Request names) {
  call.log.replace_with_joined(
      {"HPEXPIREAT", key, NumberText(deadline), "FIELDS", NumberText(names.size())}, names);
}

FieldChange::~FieldChange() {
  if (names_.empty()) return;
  const std::string_view key = call_.args[1];
  if (removes_) {
    hash_.notify(hash_event("hdel"));
    call_.log.replace_with_joined({"HDEL", key}, names_);
  } else if (deadline_ == kNever) {
    hash_.notify(hash_event("hpersist"));
    call_.log.replace_with_joined({"HPERSIST", key, "FIELDS", NumberText(names_.size())}, names_);
  } else {
    hash_.notify(hash_event("hexpire"));
    log_deadline(call_, key, deadline_, names_);
  }
}

void FieldChange::apply(std::string_view name) {
  if (removes_) {
    hash_.mutate().erase(name);
  } else {
    hash_.mutate().set_deadline(name, deadline_);
  }
  names_.push_back(name);
}

}  // namespace baton::hashes
