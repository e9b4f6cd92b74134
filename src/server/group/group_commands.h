#pragma once

#include "commands/table.h"
#include "group/membership.h"
#include "server/dispatch/blocking.h"

namespace baton {

class GroupCommands : Pinned {
 public:
  GroupCommands(const Settings& settings, const CommandTable& table, group::Membership& membership,
                Blocking& blocking)
      : settings_(settings), table_(table), membership_(membership), blocking_(blocking) {}

  Family commands();

 private:
  // Replies with the error if it returns null.
  const group::Record* known_record(Call& call) const;
  const group::Record* editable_record(Call& call) const;
  // Suspends the client, and returns what will answer it.
  group::Member::Done await(Client& client);

  void status(Client& client, Call& call);
  void events(Client& client, Call& call);
  void record(Client& client, Call& call);
  void set(Client& client, Call& call);
  void reset_count(Client& client, Call& call);
  void remove(Client& client, Call& call);
  void promote(Client& client, Call& call);
  void peer(Client& client, Call& call);

  const Settings& settings_;
  const CommandTable& table_;
  group::Membership& membership_;
  Blocking& blocking_;
};

}  // namespace baton
