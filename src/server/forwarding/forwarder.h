#pragma once

#include <memory>
#include <unordered_map>

#include "server/dispatch/blocking.h"
#include "server/forwarding/relay.h"

namespace baton {

// Both ends of forwarding: a replica's relays to its primary, and what a node owes to the relays of
// others. A relay never forwards through another, so there can be no loop: a node that is not the
// primary only says where to try next.
class Forwarder : Pinned {
 public:
  Forwarder(io::Network& network, const Settings& settings, Clients& clients, Blocking& blocking,
            Watches& watches, Tracking& tracking);

  // Whether the gate's verdict has to pass through settle().
  bool concerns(Client& client, const Verdict& verdict) const {
    return verdict.kind == Verdict::Kind::kForward || verdict.kind == Verdict::Kind::kSendBack ||
           (!relays_.empty() && is_busy(client));
  }
  // Carries out kForward and kSendBack, and holds back all that would overtake a forwarded command.
  // Returns kRun or kRefuse for the caller to carry out, and otherwise has dealt with the command.
  Verdict settle(Client& client, const Command* command, Request request, Verdict verdict);
  // Whether commands of this client are in flight.
  bool is_busy(Client& client) const;
  // If so, has the client wait for them.
  bool hold_if_busy(Client& client);

  // A command that is blocked here goes through the gate again, with the time it has left.
  void unblock_for_forwarding(Client& client);
  // Tells another node's relay that the rest of its commands have not run, and closes it.
  void send_back(Client& relay);
  void on_role_change();

  void describe_clients(Info& info) const;
  void describe_stats(Info& info) const;
  void reset_stats() { shared_.commands_answered = 0; }

 private:
  Verdict forward(Client& client, const Command& command, Request request);
  std::string interrupt(Client& client);
  void drop(Client& client);
  void tick();
  void reassure_relays() const;

  Relay::Shared shared_;
  Blocking& blocking_;
  io::Timer ticker_;
  io::Timer reassurer_;
  std::unordered_map<Client*, std::unique_ptr<Relay>> relays_;
};

}  // namespace baton
