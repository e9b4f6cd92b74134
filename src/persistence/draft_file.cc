#include "persistence/draft_file.h"

#include <unistd.h>

#include <tuple>
#include <utility>

#include "base/bytes.h"
#include "base/log.h"
#include "base/numbers.h"
#include "base/text.h"

namespace baton {
namespace {

// Syncing along the way keeps the last sync, and the syncs of other files, short.
constexpr size_t kSyncEvery = 32 * kMiB;
// Left to the sync, all of that would be written in one burst, which stalls a small machine.
constexpr size_t kStartSyncEvery = 4 * kMiB;
constexpr size_t kMostQueued = 2 * kMiB;

bool is_snapshot_draft(std::string_view name) {
  if (!name.ends_with(".rdb")) return false;
  const auto parts = split(name.substr(0, name.rfind('.')), '-');
  return parts.size() == 3 && parts[0] == "temp" && parse_uint(parts[1]) && parse_uint(parts[2]);
}

}  // namespace

DraftFile::DraftFile(io::FileSystem& files, std::string draft_path)
    : files_(files), draft_path_(std::move(draft_path)) {}

DraftFile::~DraftFile() {
  if (file_) std::ignore = files_.remove(draft_path_);
}

bool DraftFile::ensure_open() {
  if (file_ || !status_) return !failed();
  if (auto locked = files_.lock(draft_path_)) lock_ = std::move(*locked);
  auto opened = files_.open(draft_path_, io::FileSystem::Mode::kCreate);
  if (opened) {
    file_ = std::move(*opened);
  } else {
    status_ = opened.failure();
  }
  return !failed();
}

void DraftFile::append(std::string_view bytes) {
  if (!ensure_open()) return;
  status_ = file_->append(bytes);
  if (!status_) return;
  const size_t before = std::exchange(unsynced_, unsynced_ + bytes.size());
  if (unsynced_ >= kSyncEvery) {
    status_ = file_->sync();
    unsynced_ = 0;
  } else if (unsynced_ / kStartSyncEvery > before / kStartSyncEvery) {
    file_->start_sync();
  }
}

Result<> DraftFile::publish(const std::string& path) {
  if (ensure_open()) status_ = file_->sync();
  if (status_) status_ = files_.rename(draft_path_, path);
  if (!status_) return status_;
  file_.reset();
  return files_.sync_directory_of(path);
}

Result<std::unique_ptr<io::File>> DraftFile::detach() {
  if (ensure_open()) status_ = files_.remove(draft_path_);
  if (!status_) return status_.failure();
  return std::move(file_);
}

BackgroundDraft::BackgroundDraft(Disk disk, const std::string& draft_path,
                                 std::function<void()> on_room)
    : worker_(disk.worker),
      draft_(std::make_shared<DraftFile>(disk.files, draft_path)),
      on_room_(std::move(on_room)) {}

BackgroundDraft::~BackgroundDraft() {
  worker_.post([last_owner = std::move(draft_)] {});
}

void BackgroundDraft::append(std::string_view bytes) {
  queued_ += bytes.size();
  worker_.post([draft = draft_, copy = std::string(bytes)] { draft->append(copy); },
               lifetime_.guard([this, size = bytes.size()] {
                 queued_ -= size;
                 on_room_();
               }));
}

bool BackgroundDraft::is_full() const { return queued_ >= kMostQueued; }

void BackgroundDraft::finish(std::function<Result<>(DraftFile&)> last_step,
                             std::function<void(Result<>)> done) {
  auto result = std::make_shared<Result<>>();
  worker_.post([draft = draft_, result, step = std::move(last_step)] { *result = step(*draft); },
               lifetime_.guard([result, done = std::move(done)] { done(*result); }));
}

std::string draft_path_in(const std::string& directory, std::string_view extension) {
  static uint64_t serial = 0;
  return fmt::format("{}/temp-{}-{}.{}", directory, getpid(), ++serial, extension);
}

void remove_abandoned_drafts(io::FileSystem& files, const std::string& directory,
                             const std::string& spared) {
  for (const std::string& name : files.list(directory).value_or(std::vector<std::string>{})) {
    const std::string path = fmt::format("{}/{}", directory, name);
    if (!is_snapshot_draft(name) || path == spared || !files.lock(path)) continue;
    if (files.remove(path)) log::notice("Removed {}, which an earlier run left unfinished", name);
  }
}

}  // namespace baton
