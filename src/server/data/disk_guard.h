#pragma once

#include "server/data/append_only.h"
#include "server/dispatch/gate.h"

namespace baton {

// Keeps clients from running ahead of the append-only file: their replies wait for the disk, and
// their writes wait while it is slow and are refused while it fails.
class DiskGuard : Pinned {
 public:
  // Make it before any other listener to `append_only`, so that they find clients dealt with.
  DiskGuard(AppendOnly& append_only, Clients& clients, Gate& gate, Release& release,
            Pauses& pauses);

 private:
  void review();

  const AppendOnly& append_only_;
  Clients& clients_;
  Gate& gate_;
  Release& release_;
  Pauses& pauses_;
};

}  // namespace baton
