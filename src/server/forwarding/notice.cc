#include "server/forwarding/notice.h"

#include "protocol/reply.h"
#include "protocol/reply_reader.h"

namespace baton::notice {

void write(Buffer& out, const Moved& moved) {
  const io::Endpoint primary = moved.primary.value_or(io::Endpoint{});
  Reply reply(out, Protocol::kResp3);
  reply.push(4);
  reply.bulk("moved");
  reply.bulk(primary.host);
  reply.integer(primary.port);
  reply.bulk(moved.retry);
}

std::optional<Moved> parse_moved(std::string_view push) {
  auto value = ReplyValue::parse(push);
  if (!value || value->items.size() != 4 || value->items[0].text != "moved") return std::nullopt;
  auto& items = value->items;
  Moved moved{.retry = std::move(items[3].text)};
  if (!items[1].text.empty())
    moved.primary = {items[1].text, static_cast<uint16_t>(items[2].number)};
  return moved;
}

}  // namespace baton::notice
