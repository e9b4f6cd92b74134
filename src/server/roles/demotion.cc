#include "server/roles/demotion.h"

#include "server/dispatch/gate.h"

namespace baton {

Demotion::Demotion(Node& node, Clients& clients, Pauses& pauses, Blocking& blocking)
    : node_(node), clients_(clients), pauses_(pauses), blocking_(blocking) {
  node.listen([this](Node::Change change) { on_change(change); });
}

void Demotion::on_change(Node::Change change) {
  using enum Node::Change;
  if (change == kHandoffBegan) pauses_.set(Pauses::Owner::kHandoff, Pauses::Scope::kWrites);
  if (change == kHandoffEnded) pauses_.set(Pauses::Owner::kHandoff, Pauses::Scope::kNothing);
  if (change == kDemoted) clients_.for_each([this](Client& client) { release_blocked(client); });
}

void Demotion::release_blocked(Client& client) {
  const Command* command = blocking_.waiting_command(client);
  if (command == nullptr) return;
  if (!client.follows_redirects) {
    blocking_.fail(client,
                   "UNBLOCKED force unblock from blocking operation, instance state changed "
                   "(master -> replica?)");
    clients_.close_after_replies(client);
  } else if (command->has(kWrite) || !client.reads_from_replica) {
    blocking_.fail(client, redirect_error(node_.primary()));
  }
}

}  // namespace baton
