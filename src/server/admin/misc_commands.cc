#include "server/admin/misc_commands.h"

#include "base/version.h"
#include "commands/call.h"

namespace baton {
namespace {

void time(Call& call) {
  const int64_t now = unix_micros();
  call.reply.bulks(std::array{NumberText(now / kSecond), NumberText(now % kSecond)});
}

void lolwut(Call& call) {
  if (call.args.take("VERSION", 1)) call.args.integer();
  if (!call.bad_args()) call.reply.verbatim(fmt::format("o====> Baton {}\n", baton_version()));
}

void no_cluster(Call& call) { call.reply.error("ERR This instance has cluster support disabled"); }

void module(Call& call) {
  if (call.args.take("LIST")) return call.reply.array(0);
  call.reply.error("ERR Baton does not support modules");
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"time", time, 1, kLoading | kStale | kFast, {},
     "", "Returns the server's clock in seconds and microseconds."},
    {"lolwut", lolwut, -1, kReadOnly | kFast, {},
     "[VERSION version:int]", "Returns Baton's version."},
    {"cluster", no_cluster, -2, kLoading | kStale, {},
     "subcommand", "Refused: Baton has no cluster mode."},
    {"asking", no_cluster, 1, kFast | category::kConnection, {},
     "", "Refused: Baton has no cluster mode."},
    {"module", module, -2, kAdmin | kNoScript, {},
     "subcommand", "LIST is empty and the rest is refused: Baton has no modules."},
});
// clang-format on

}  // namespace

Family misc_commands() { return {"server", 0, kCommands}; }

}  // namespace baton
