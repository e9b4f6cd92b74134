#include "server/data/save_commands.h"

#include "commands/categories.h"

namespace baton {
namespace {

constexpr std::string_view kAlreadySaving = "ERR Background save already in progress";

}  // namespace

void SaveCommands::save(Client& /*client*/, Call& call) {
  if (saver_.in_progress()) return call.reply.error(kAlreadySaving);
  call.reply.outcome(saver_.save_now());
}

// A save always waits its turn behind other snapshots, so SCHEDULE changes nothing.
void SaveCommands::bgsave(Client& client, Call& call) {
  call.args.take("SCHEDULE");
  call.args.expect_end();
  if (call.bad_args()) return;
  if (saver_.in_progress()) return call.reply.error(kAlreadySaving);
  saver_.save_in_background();
  // "Started" promises that later writes are left out. Half a transaction must not be saved.
  const bool started = client.may_block && saver_.hasten();
  call.reply.status(started ? "Background saving started" : "Background saving scheduled");
}

void SaveCommands::lastsave(Client& /*client*/, Call& call) {
  call.reply.integer(saver_.last_save_time());
}

Family SaveCommands::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"save", method<&SaveCommands::save>, 1, kAdmin | kNoScript | kNoMulti, {},
       "", "Writes the snapshot file, and blocks the server meanwhile."},
      {"bgsave", method<&SaveCommands::bgsave>, -1, kAdmin | kNoScript, {},
       "[SCHEDULE]", "Writes the snapshot file in the background, without forking."},
      {"lastsave", method<&SaveCommands::lastsave>, 1,
       kLoading | kStale | kFast | category::kAdministrative, {},
       "", "Returns the time of the last successful save."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
