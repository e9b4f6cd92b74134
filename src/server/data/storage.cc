#include "server/data/storage.h"

#include "base/log.h"
#include "commands/categories.h"

namespace baton {
namespace {

constexpr std::string_view kAlreadySaving = "ERR Background save already in progress";

}  // namespace

Storage::Storage(io::Loop& loop, Disk disk, const Settings& settings, Saver& saver, Install install)
    : disk_(disk),
      settings_(settings),
      saver_(saver),
      install_(std::move(install)),
      task_(loop, [this] { load_slice(); }) {}

void Storage::load(Done done) {
  done_ = std::move(done);
  load_start_time_ = unix_seconds();
  load_started_at_ = monotonic_now();
  task_.schedule();
}

void Storage::load_slice() {
  const auto finish = [this](Result<std::optional<rdb::StreamPosition>> result) {
    file_.reset();
    if (result) saver_.mark_clean();
    std::exchange(done_, nullptr)(std::move(result));
  };
  if (!file_) {
    if (!disk_.files.exists(saver_.path())) return finish(std::nullopt);
    auto opened = RdbFileLoad::open(disk_.files, saver_.path(), settings_, settings_.rdbchecksum);
    if (!opened) return finish(opened.failure());
    file_ = std::move(*opened);
  }
  const Micros stop_at = monotonic_now() + kSlice;
  do {
    const auto complete = file_->step();
    if (!complete) return finish(complete.failure());
    if (*complete) return finish(install_loaded());
  } while (monotonic_now() < stop_at);
  task_.schedule();
}

Result<std::optional<rdb::StreamPosition>> Storage::install_loaded() {
  auto loaded = file_->finish();
  if (!loaded) return loaded.failure();
  auto position = loaded->metadata.position;
  if (const auto installed = install_(std::move(*loaded)); !installed) {
    return fail("cannot load {}: {}", saver_.path(), installed.message());
  }
  keys_loaded_ = file_->loader().key_count();
  log::notice("DB loaded from disk: {} keys in {} ms", keys_loaded_,
              (monotonic_now() - load_started_at_) / kMillisecond);
  return position;
}

Result<> Storage::reload() {
  auto opened = RdbFileLoad::open(disk_.files, saver_.path(), settings_, settings_.rdbchecksum);
  if (!opened) return opened.failure();
  auto loaded = (*opened)->finish();
  if (!loaded) return loaded.failure();
  return install_(std::move(*loaded));
}

void Storage::describe(Info& info) const {
  info.field("loading", loading());
  if (file_) {
    const auto total = static_cast<double>(std::max<uint64_t>(file_->size(), 1));
    const auto loaded = static_cast<double>(std::max<uint64_t>(file_->loader().offset(), 1));
    const auto seconds = static_cast<double>(monotonic_now() - load_started_at_) / kSecond;
    info.field("loading_start_time", load_start_time_);
    info.field("loading_total_bytes", file_->size());
    info.field("loading_loaded_bytes", file_->loader().offset());
    info.field("loading_loaded_perc", fmt::format("{:.2f}", 100 * loaded / total));
    info.field("loading_eta_seconds", static_cast<int64_t>(seconds * (total - loaded) / loaded));
  }
  saver_.describe(info);
  info.field("rdb_last_load_keys_loaded", keys_loaded_);
  info.field("aof_enabled", settings_.appendonly);
}

void Storage::save(Client& /*client*/, Call& call) {
  if (saver_.in_progress()) return call.reply.error(kAlreadySaving);
  const auto saved = saver_.save_now();
  saved ? call.reply.ok() : call.reply.error("ERR {}", saved.message());
}

// A save always waits its turn behind other snapshots, so SCHEDULE changes nothing.
void Storage::bgsave(Client& client, Call& call) {
  call.args.take("SCHEDULE");
  call.args.expect_end();
  if (call.bad_args()) return;
  if (saver_.in_progress()) return call.reply.error(kAlreadySaving);
  saver_.save_in_background();
  // "Started" promises that later writes are left out. Half a transaction must not be saved.
  const bool started = client.may_block && saver_.hasten();
  call.reply.status(started ? "Background saving started" : "Background saving scheduled");
}

void Storage::lastsave(Client& /*client*/, Call& call) {
  call.reply.integer(saver_.last_save_time());
}

Family Storage::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"save", method<&Storage::save>, 1, kAdmin | kNoScript | kNoMulti, {},
       "", "Writes the snapshot file, and blocks the server meanwhile."},
      {"bgsave", method<&Storage::bgsave>, -1, kAdmin | kNoScript, {},
       "[SCHEDULE]", "Writes the snapshot file in the background, without forking."},
      {"lastsave", method<&Storage::lastsave>, 1,
       kLoading | kStale | kFast | category::kAdministrative, {},
       "", "Returns the time of the last successful save."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
