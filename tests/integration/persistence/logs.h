#pragma once

#include <string>

#include "support/server.h"
#include "support/wait.h"

// Steps that the tests of the append-only file share.
namespace baton::test {

inline Words with_log(std::string_view policy = "always") {
  return {"appendonly yes", "appendfsync " + std::string(policy)};
}

inline std::string manifest_of(Server& server) {
  return server.dir() / "appendonlydir/appendonly.aof.manifest";
}

// The path of the file that is being appended to.
inline std::string last_increment(Server& server) {
  const std::string manifest = read_file(manifest_of(server));
  const size_t name = manifest.rfind("file ") + 5;
  return server.dir() / ("appendonlydir/" + manifest.substr(name, manifest.find(' ', name) - name));
}

inline void wait_for_rewrite(Server& server) {
  wait_for("a rewrite to end", [&] { return server.info("aof_rewrite_in_progress") == "0"; });
}

inline void kill_and_start(Server& server) {
  server.kill();
  server.start();
}

}  // namespace baton::test
