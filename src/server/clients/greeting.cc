#include "server/clients/greeting.h"

#include "base/version.h"
#include "protocol/fields.h"
#include "server/forwarding/notice.h"

namespace baton {

Hello::Hello(Args& args, Protocol protocol) : version(static_cast<int64_t>(protocol)) {
  if (args.more()) version = args.integer("ERR Protocol version is not an integer or out of range");
  if (version != 2 && version != 3) args.fail("NOPROTO unsupported protocol version");
  while (args.more()) {
    if (args.take("AUTH", 2)) {
      credentials = args.next(2);
    } else if (args.take("SETNAME", 1)) {
      name = args.next();
      if (!is_one_word(*name)) args.fail(kBadClientName);
    } else if (args.take(notice::kHelloOption)) {
      is_relay = true;
    } else {
      args.fail(fmt::format("ERR Syntax error in HELLO option '{}'", args.peek()));
    }
  }
}

void Hello::accept(Client& client, std::string_view mode,
                   std::optional<std::string_view> role) const {
  if (name) client.name = *name;
  client.is_relay |= is_relay;
  client.protocol = static_cast<Protocol>(version);
  Reply reply = client.reply();
  Fields fields(reply);
  fields["server"].bulk("redis");
  fields["version"].bulk(kRedisVersion);
  fields["proto"].integer(version);
  fields["id"].integer(client.id);
  fields["mode"].bulk(mode);
  if (role) fields["role"].bulk(*role);
  fields["modules"].array(0);
}

void ping(Call& call) {
  if (call.args.remaining() > 1) return call.wrong_arity();
  if (client_of(call).subscriptions > 0 && !call.reply.resp3()) {
    return call.reply.bulks(std::array<std::string_view, 2>{"pong", call.args.peek()});
  }
  call.args.more() ? call.reply.bulk(call.args.next()) : call.reply.status("PONG");
}

}  // namespace baton
