#include "server/data/storage.h"

#include "base/check.h"
#include "base/log.h"
#include "persistence/check.h"

namespace baton {

Storage::Storage(io::Loop& loop, Saver& saver, LogLoader::Parts parts)
    : parts_(std::move(parts)), saver_(saver), task_(loop, [this] { load_slice(); }) {}

Result<> Storage::claim() {
  if (!parts_.settings.save.empty()) {
    if (auto claimed = saver_.claim(); !claimed) return claimed;
  }
  return parts_.append_only.claim();
}

void Storage::load(Done done) {
  done_ = std::move(done);
  saver_.remove_abandoned_drafts();
  load_start_time_ = unix_seconds();
  load_started_at_ = monotonic_now();
  task_.schedule();
}

Result<> Storage::open() {
  if (parts_.settings.appendonly) {
    log_ = std::make_unique<LogLoader>(parts_);
    const auto found = log_->open();
    if (!found) return found.failure();
    if (*found) return {};
    log_.reset();
  }
  if (!parts_.files.exists(saver_.path())) return {};
  auto opened =
      RdbFileLoad::open(parts_.files, saver_.path(), parts_.settings, parts_.settings.rdbchecksum);
  if (!opened) return opened.failure();
  file_ = std::move(*opened);
  return {};
}

void Storage::load_slice() {
  const auto finish = [this](Result<Position> result) {
    file_.reset();
    log_.reset();
    if (result) saver_.mark_clean();
    std::exchange(done_, nullptr)(std::move(result));
  };
  if (!file_ && !log_) {
    if (const auto opened = open(); !opened) return finish(opened.failure());
    if (!file_ && !log_) return finish(std::nullopt);
  }
  const Micros stop_at = monotonic_now() + kSlice;
  do {
    const auto complete = log_ ? log_->reader().step() : file_->step();
    if (!complete) return finish(complete.failure());
    if (*complete) return finish(log_ ? finish_log() : finish_snapshot());
  } while (monotonic_now() < stop_at);
  task_.schedule();
}

Result<Storage::Position> Storage::finish_snapshot() {
  auto loaded = file_->finish();
  if (!loaded) return loaded.failure();
  auto position = loaded->metadata.position;
  if (const auto installed = parts_.install(std::move(*loaded)); !installed) {
    return fail("cannot load {}: {}", saver_.path(), installed.message());
  }
  keys_loaded_ = file_->loader().key_count();
  log::notice("DB loaded from disk: {} keys in {} ms", keys_loaded_,
              (monotonic_now() - load_started_at_) / kMillisecond);
  return position;
}

Result<Storage::Position> Storage::finish_log() {
  if (const auto finished = log_->finish(); !finished) return finished.failure();
  keys_loaded_ = log_->reader().snapshot_keys();
  log::notice("DB loaded from append only file: {} keys and {} commands in {} ms", keys_loaded_,
              log_->reader().command_count(), (monotonic_now() - load_started_at_) / kMillisecond);
  return log_->reader().position();
}

Result<> Storage::reload() {
  auto opened =
      RdbFileLoad::open(parts_.files, saver_.path(), parts_.settings, parts_.settings.rdbchecksum);
  if (!opened) return opened.failure();
  auto loaded = (*opened)->finish();
  if (!loaded) return loaded.failure();
  return replace(std::move(*loaded));
}

Result<> Storage::reload_log() {
  if (!parts_.append_only.is_on()) return fail("appendonly is off");
  if (auto durable = parts_.append_only.make_durable(); !durable) return durable;
  const std::string manifest = aof::Location::of(parts_.settings).manifest_path();
  if (const auto checked = check_aof(parts_.files, manifest, false); !checked)
    return checked.failure();
  LogLoader log(parts_);
  if (const auto opened = log.open(); !opened) return opened.failure();
  Result<> loaded = parts_.install(rdb::Loader(parts_.settings, false).take());
  if (loaded) loaded = log.reader().finish();
  if (!loaded) log::warning("Fatal: {}", loaded.message());
  // Part of the data must not pass for all of it.
  BATON_CHECK(loaded);
  return {};
}

Result<> Storage::replace(rdb::Loaded loaded) {
  auto installed = parts_.install(std::move(loaded));
  if (installed) parts_.append_only.start_over();
  return installed;
}

void Storage::describe(Info& info) const {
  info.field("loading", loading());
  if (file_) describe_progress(info, file_->loader().offset(), file_->size());
  if (log_) describe_progress(info, log_->reader().bytes_read(), log_->reader().total_bytes());
  saver_.describe(info);
  info.field("rdb_last_load_keys_loaded", keys_loaded_);
}

void Storage::describe_progress(Info& info, uint64_t loaded_bytes, uint64_t total_bytes) const {
  const auto total = static_cast<double>(std::max<uint64_t>(total_bytes, 1));
  const auto loaded = static_cast<double>(std::max<uint64_t>(loaded_bytes, 1));
  const auto seconds = static_cast<double>(monotonic_now() - load_started_at_) / kSecond;
  info.field("loading_start_time", load_start_time_);
  info.field("loading_total_bytes", total_bytes);
  info.field("loading_loaded_bytes", loaded_bytes);
  info.field("loading_loaded_perc", fmt::format("{:.2f}", 100 * loaded / total));
  info.field("loading_eta_seconds", static_cast<int64_t>(seconds * (total - loaded) / loaded));
}

}  // namespace baton
