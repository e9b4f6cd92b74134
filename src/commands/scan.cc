#include "commands/scan.h"

#include "base/glob.h"

namespace baton {

Scan::Scan(Call& call) : call_(call) {
  // Redis reads it with strtoul, which takes a sign, and nothing as zero.
  std::string_view text = call.args.next();
  if (text.empty()) return;
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const auto cursor = parse_uint(text);
  if (!cursor) call.args.fail("ERR invalid cursor");
  cursor_ = negative ? -cursor.value_or(0) : cursor.value_or(0);
}

void Scan::take_option() {
  Args& args = call_.args;
  if (args.take("MATCH", 1)) {
    pattern_ = args.next();
  } else if (args.take("COUNT", 1)) {
    const int64_t count = args.integer();
    if (count < 1) args.fail(errors::kSyntax);
    count_ = static_cast<uint64_t>(count);
  } else {
    args.fail(errors::kSyntax);
  }
}

void Scan::run(FunctionRef<uint64_t(uint64_t)> step) {
  do {
    cursor_ = step(cursor_);
  } while (cursor_ != 0 && examined_ < count_);
  call_.reply.array(2);
  call_.reply.bulk(NumberText(cursor_));
  call_.reply.array(emitted_);
  call_.reply.raw(elements_.view());
}

void Scan::finish_empty() {
  run([](uint64_t /*cursor*/) { return uint64_t{0}; });
}

bool Scan::offer(std::string_view name) {
  ++examined_;
  return !pattern_ || glob_match(*pattern_, name);
}

void Scan::emit(std::string_view text) {
  Reply(elements_, Protocol::kResp2).bulk(text);
  ++emitted_;
}

}  // namespace baton
