#include "server/roles/demotion.h"

#include "server/dispatch/gate.h"

namespace baton {

Demotion::Demotion(const Parts& parts) : parts_(parts) {
  parts.node.listen([this](Node::Change change) { on_change(change); });
}

void Demotion::on_change(Node::Change change) {
  using enum Node::Change;
  Pauses& pauses = parts_.pauses;
  if (change == kHandoffBegan) return pauses.set(Pauses::Owner::kHandoff, Pauses::Scope::kWrites);
  if (change == kHandoffEnded) return pauses.set(Pauses::Owner::kHandoff, Pauses::Scope::kNothing);
  parts_.forwarder.on_role_change();
  pauses.wake_held();
  if (change != kDemoted) return;

  const bool leaving = pauses.is_paused_by(Pauses::Owner::kShutdown);
  const ClientPolicy policy = leaving ? ClientPolicy::kClose : parts_.settings.client_policy();
  if (policy == ClientPolicy::kForward) parts_.tracking.invalidate_everything();
  parts_.clients.for_each([&](Client& client) {
    if (client.kind == Client::Kind::kNormal) on_demoted(client, policy);
  });
}

void Demotion::on_demoted(Client& client, ClientPolicy policy) {
  const Command* blocked_in = parts_.blocking.waiting_command(client);
  const bool must_move =
      blocked_in != nullptr && (blocked_in->has(kWrite) || !client.reads_from_replica);
  if (client.is_relay) {
    if (blocked_in != nullptr) parts_.forwarder.send_back(client);
  } else if (client.follows_redirects) {
    if (must_move) parts_.blocking.fail(client, redirect_to(parts_.node.primary()).error);
  } else if (policy == ClientPolicy::kForward) {
    if (parts_.watches.is_watching(client)) parts_.watches.spoil(client);
    if (must_move) parts_.forwarder.unblock_for_forwarding(client);
  } else if (policy == ClientPolicy::kClose) {
    if (client.uses_data && !parts_.forwarder.is_busy(client))
      parts_.clients.close_after_replies(client);
  } else if (blocked_in != nullptr) {
    parts_.blocking.fail(client,
                         "UNBLOCKED force unblock from blocking operation, instance state changed "
                         "(master -> replica?)");
    parts_.clients.close_after_replies(client);
  }
}

}  // namespace baton
