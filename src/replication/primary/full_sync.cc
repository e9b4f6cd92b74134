#include "replication/primary/full_sync.h"

#include <algorithm>

#include "base/log.h"

namespace baton {
namespace {

constexpr size_t kMostBuffered = kMiB;

bool streams(const Feed* feed) { return feed->state() == Feed::State::kSendingSnapshot; }

}  // namespace

FullSync::FullSync(io::Loop& loop, Disk disk, Snapshotter& snapshotter, ReplicationStream& stream,
                   const ReplicationSettings& settings, const PersistenceSettings& files)
    : disk_(disk),
      snapshotter_(snapshotter),
      stream_(stream),
      settings_(settings),
      files_(files),
      delay_(loop, [this] { snapshotter_.request(*this); }) {}

FullSync::~FullSync() { snapshotter_.cancel(*this); }

void FullSync::add(Feed& feed) {
  waiting_.push_back(&feed);
  if (waiting_.size() == 1 && served_.empty()) start_next();
}

void FullSync::remove(Feed& feed) {
  std::erase(waiting_, &feed);
  const bool was_served = std::erase(served_, &feed) > 0;
  if (served_.empty() && (was_served || waiting_.empty())) start_next();
  on_room();
}

void FullSync::start_next() {
  snapshotter_.cancel(*this);
  spool_.reset();
  served_.clear();
  delay_.stop();
  if (waiting_.empty()) return;
  delay_.start(settings_.repl_diskless_sync ? settings_.repl_diskless_sync_delay * kSecond : 0);
}

void FullSync::on_snapshot_start(rdb::Metadata& metadata, rdb::Family& family) {
  // The two families write the deadlines of hash fields differently, so they cannot share.
  family = waiting_.front()->traits().family;
  std::erase_if(waiting_, [&](Feed* feed) {
    if (feed->traits().family != family) return false;
    served_.push_back(feed);
    feed->begin_snapshot();
    return true;
  });
  log::notice("Starting a full sync of {} replica(s)", served_.size());
  metadata.position = stream_.position();
  stream_.forget_database();
  size_ = 0;
  if (std::ranges::all_of(served_, streams)) return;
  spool_ = std::make_unique<BackgroundDraft>(disk_, draft_path_in(files_.dir, "rdb"),
                                             [this] { on_room(); });
}

void FullSync::on_snapshot_bytes(std::string_view bytes) {
  size_ += bytes.size();
  if (spool_) spool_->append(bytes);
  for (Feed* feed : served_) {
    if (streams(feed)) feed->send_snapshot_bytes(bytes);
  }
}

bool FullSync::is_full() const {
  return (spool_ && spool_->is_full()) ||
         std::ranges::any_of(served_, [](Feed* feed) { return feed->buffered() >= kMostBuffered; });
}

void FullSync::on_snapshot_end() {
  std::erase_if(served_, [](Feed* feed) {
    if (!streams(feed)) return false;
    feed->end_snapshot();
    return true;
  });
  if (served_.empty()) return start_next();
  auto file = std::make_shared<std::shared_ptr<io::File>>();
  spool_->finish(
      [file](DraftFile& draft) -> Result<> {
        auto detached = draft.detach();
        if (!detached) return detached.failure();
        *file = std::move(*detached);
        return {};
      },
      [this, file](const Result<>& result) { on_file_written(result, *file); });
}

void FullSync::on_file_written(const Result<>& result, const std::shared_ptr<io::File>& file) {
  const std::vector<Feed*> feeds = served_;
  start_next();
  for (Feed* feed : feeds) result ? feed->send_file(file, size_) : feed->close(result.message());
}

}  // namespace baton
