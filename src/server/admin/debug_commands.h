#pragma once

#include "replication/node.h"
#include "server/data/expiry.h"
#include "server/data/storage.h"

namespace baton {

class DebugCommands : Pinned {
 public:
  DebugCommands(Node& node, EffectLog& log, Expiry& expiry, Saver& saver, Storage& storage)
      : node_(node), log_(log), expiry_(expiry), saver_(saver), storage_(storage) {}

  Family commands();

 private:
  void reload(Client& client, Call& call);
  void loadaof(Client& client, Call& call);
  void set_active_expire(Client& client, Call& call);
  void change_repl_id(Client& client, Call& call);

  Node& node_;
  EffectLog& log_;
  Expiry& expiry_;
  Saver& saver_;
  Storage& storage_;
};

}  // namespace baton
