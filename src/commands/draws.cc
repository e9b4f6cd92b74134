#include "commands/draws.h"

namespace baton {

DrawRequest::DrawRequest(Args& args, std::string_view option)
    : has_count(args.more()),
      count(has_count ? args.integer(-INT64_MAX, INT64_MAX) : 1),
      has_option(args.take(option)) {
  args.expect_end();
  if (has_option && std::abs(count) > INT64_MAX / 2) args.fail("ERR value is out of range");
}

void reply_with_draws(Call& call, size_t count, FunctionRef<void()> draw, size_t width) {
  constexpr size_t kMostDraws = 10'000'000;
  Reply& reply = call.reply;
  if (count > kMostDraws) {
    return reply.error("ERR value is out of range, a count must not be below -{}", kMostDraws);
  }
  const auto mark = reply.mark();
  reply.array(count * width);
  for (size_t i = 0; i < count; ++i) {
    if (reply.since(mark).size() > call.settings().proto_max_bulk_len) {
      reply.rewind(mark);
      return reply.error("ERR count is too large: the reply would exceed proto-max-bulk-len");
    }
    draw();
  }
}

}  // namespace baton
