#pragma once

#include "commands/command.h"
#include "persistence/saver.h"
#include "server/clients/client.h"

namespace baton {

// The commands that write the snapshot file.
class SaveCommands : Pinned {
 public:
  explicit SaveCommands(Saver& saver) : saver_(saver) {}

  Family commands();

 private:
  void save(Client& client, Call& call);
  void bgsave(Client& client, Call& call);
  void lastsave(Client& client, Call& call);

  Saver& saver_;
};

}  // namespace baton
