#pragma once

#include <string_view>

#include "support/server.h"

// The test's end of tests/faulty_disk.
namespace baton::test {

// While one exists, the servers that are started have disks that the functions below can break.
class FaultyDisks : Pinned {
 public:
  FaultyDisks();
  ~FaultyDisks();
};

// `fault` is fail-CALL or hang-CALL, where CALL is open, write, sync, sync-directory, rename or
// remove. It strikes the paths that contain `part`.
void break_disk(Server& server, std::string_view fault, std::string_view part = "/");
void mend_disk(Server& server, std::string_view fault);
// The server is killed in the middle of the call to its disk that follows so many others.
void crash_after(Server& server, size_t calls);

enum class Names : uint8_t { kAsSynced, kLatest };
// Takes from a server that has ended all that it had not synced, and mends its disk.
void cut_power(Server& server, Names names = Names::kAsSynced);

}  // namespace baton::test
