#include "replication/replica/handshake.h"

#include "base/numbers.h"
#include "protocol/request.h"

namespace baton {

bool write_login(const ReplicationSettings& settings, Buffer& out) {
  if (settings.masterauth.empty()) return false;
  if (settings.masteruser.empty()) {
    write_request(out, {"AUTH", settings.masterauth});
  } else {
    write_request(out, {"AUTH", settings.masteruser, settings.masterauth});
  }
  return true;
}

Handshake::Handshake(const ReplicationSettings& settings, std::string_view ticket, Buffer& out) {
  const auto ask = [&](Step step, std::initializer_list<std::string_view> request) {
    write_request(out, request);
    awaited_.push_back(step);
  };
  if (write_login(settings, out)) awaited_.push_back(Step::kAuth);
  ask(Step::kPing, {"PING"});
  if (!ticket.empty()) ask(Step::kTicket, {"REPLCONF", "group", ticket});
  ask(Step::kOptional, {"REPLCONF", "listening-port", NumberText(settings.announced_port())});
  if (!settings.replica_announce_ip.empty()) {
    ask(Step::kOptional, {"REPLCONF", "ip-address", settings.replica_announce_ip});
  }
  ask(Step::kOptional,
      {"REPLCONF", "capa", "eof", "capa", "psync2", "capa", wire::kBatonCapability});
  // Valkey sends hash field deadlines only to a replica of this version or later.
  ask(Step::kOptional, {"REPLCONF", "version", "9.0.0"});
}

Result<bool> Handshake::read(Buffer& input) {
  for (; !awaited_.empty(); awaited_.pop_front()) {
    const auto peeked = wire::peek_answer(input.view());
    if (!peeked) return peeked.failure();
    const std::optional<wire::Answer>& answer = *peeked;
    if (!answer) return false;
    input.consume(answer->wire_size);
    if (!answer->is_error() || awaited_.front() == Step::kOptional) continue;
    if (awaited_.front() == Step::kAuth) return fail("it refused masterauth: {}", answer->text);
    if (answer->text.starts_with("NOAUTH")) return fail("it needs masterauth: {}", answer->text);
    if (awaited_.front() == Step::kTicket) return fail("it is not in the group: {}", answer->text);
    // A user may be allowed to replicate and not to PING, and a replica that is cut off from its
    // primary may still take over.
    if (!answer->text.starts_with("NOPERM") && !answer->text.starts_with("MASTERDOWN")) {
      return fail("it answered PING with: {}", answer->text);
    }
  }
  return true;
}

}  // namespace baton
