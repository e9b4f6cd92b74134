#include "persistence/saver.h"

#include <algorithm>

#include "base/log.h"

namespace baton {
namespace {

constexpr Micros kRetryAfter = 5 * kSecond;

}  // namespace

Saver::Saver(io::Loop& loop, Disk disk, Keyspace& keyspace, Snapshotter& snapshotter,
             const PersistenceSettings& settings)
    : disk_(disk),
      keyspace_(keyspace),
      snapshotter_(snapshotter),
      settings_(settings),
      timer_(loop, [this] { check_save_points(); }) {}

Saver::~Saver() { cancel(); }

Result<> Saver::claim() {
  if (locked_path_ == path()) return {};
  auto lock = disk_.files.lock(path());
  if (!lock) return lock.failure();
  lock_ = std::move(*lock);
  locked_path_ = path();
  return {};
}

void Saver::remove_abandoned_drafts() {
  disk_.worker.post([&files = disk_.files, dir = settings_.dir, spared = path()] {
    baton::remove_abandoned_drafts(files, dir, spared);
  });
}

Result<> Saver::save_now() {
  cancel();
  // An older snapshot that is about to be renamed into place must not overtake this one.
  disk_.worker.drain();
  DraftFile draft(disk_.files, draft_path_in(settings_.dir, "rdb"));
  snapshotter_.write_now([&](std::string_view bytes) { draft.append(bytes); });
  auto result = claim();
  if (result) result = draft.publish(path());
  record(result, changes());
  return result;
}

void Saver::save_in_background() {
  log::notice("Background saving started");
  in_progress_ = true;
  started_at_ = monotonic_now();
  snapshotter_.request(*this);
}

void Saver::cancel() {
  snapshotter_.cancel(*this);
  draft_.reset();
  in_progress_ = false;
}

void Saver::mark_clean() {
  changes_saved_ = changes();
  last_saved_at_ = monotonic_now();
  timer_.repeat(100 * kMillisecond);
}

void Saver::on_snapshot_start(rdb::Metadata& /*metadata*/, rdb::Family& /*family*/) {
  changes_at_start_ = changes();
  draft_ = std::make_unique<BackgroundDraft>(disk_, draft_path_in(settings_.dir, "rdb"),
                                             [this] { snapshotter_.resume(); });
}

void Saver::on_snapshot_end() {
  draft_->finish([claimed = claim(), path = path()](
                     DraftFile& draft) { return claimed ? draft.publish(path) : claimed; },
                 [this](const Result<>& result) {
                   cancel();
                   last_seconds_taken_ = (monotonic_now() - started_at_) / kSecond;
                   record(result, changes_at_start_);
                 });
}

void Saver::check_save_points() {
  const Micros now = monotonic_now();
  if (in_progress_ || (last_failed_ && now - started_at_ < kRetryAfter)) return;
  const bool due = std::ranges::any_of(settings_.save, [&](const SavePoint& point) {
    return changes() - changes_saved_ >= point.changes &&
           (now - last_saved_at_) / kSecond >= point.seconds;
  });
  // While writes are refused no save point may ever be reached, so keep trying.
  if (due || refuses_writes()) save_in_background();
}

void Saver::record(const Result<>& result, uint64_t changes) {
  last_failed_ = !result;
  if (!result) return log::warning("Saving failed: {}", result.message());
  log::notice("DB saved on disk");
  ++saves_;
  changes_saved_ = changes;
  last_save_time_ = unix_seconds();
  last_saved_at_ = monotonic_now();
}

void Saver::describe(Info& info) const {
  info.field("rdb_changes_since_last_save", changes() - changes_saved_);
  info.field("rdb_bgsave_in_progress", in_progress_);
  info.field("rdb_last_save_time", last_save_time_);
  info.field("rdb_last_bgsave_status", last_failed_ ? "err" : "ok");
  info.field("rdb_last_bgsave_time_sec", last_seconds_taken_);
  info.field("rdb_current_bgsave_time_sec",
             in_progress_ ? (monotonic_now() - started_at_) / kSecond : -1);
  info.field("rdb_saves", saves_);
}

}  // namespace baton
