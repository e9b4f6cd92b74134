#include "persistence/aof/writer.h"

#include <tuple>

#include "base/bytes.h"
#include "base/log.h"

namespace baton::aof {
namespace {

constexpr size_t kMostQueued = 64 * kMiB;
constexpr Micros kTick = 100 * kMillisecond;

}  // namespace

Writer::Writer(io::Loop& loop, io::FileSystem& files, const PersistenceSettings& settings,
               std::function<void()> on_change)
    : files_(files),
      settings_(settings),
      on_change_(std::move(on_change)),
      thread_(loop),
      sync_thread_(loop),
      write_task_(
          loop, [this] { end_turn(); }, io::Task::Phase::kEndOfTurn),
      ticker_(loop, [this] { tick(); }) {}

Result<> Writer::claim() {
  const Location location = Location::of(settings_);
  if (auto made = files_.make_directory(location.directory); !made) return made;
  if (auto synced = files_.sync_directory_of(location.directory); !synced) return synced;
  if (location == location_) return {};
  auto lock = files_.lock(location.path_of(location.name));
  if (!lock) return lock.failure();
  thread_.drain();
  lock_ = std::move(*lock);
  location_ = location;
  chain_ = std::make_unique<Chain>(files_, location);
  ticker_.repeat(kTick);
  return {};
}

void Writer::count_unit(int64_t offset) {
  if (synced_.units == logged_.units) synced_ = logged_;
  logged_ = {.units = logged_.units + 1, .offset = offset};
  write_task_.schedule();
}

void Writer::pass_to(int64_t offset) {
  logged_.offset = offset;
  if (!queue_.empty()) write_task_.schedule();
}

void Writer::end_turn() {
  if (jobs_ == 0 && !queue_.empty() && status_.error.empty()) write();
  if (is_full()) on_change_();
}

void Writer::write() {
  run([](Chain& /*chain*/) -> Result<> { return {}; }, nullptr);
}

void Writer::run(Step step, std::function<void(Result<>)> done) {
  struct Job {
    std::string bytes;
    Result<> result;
    Chain::Status status;
  };
  const size_t size = queue_.size();
  const bool sync = settings_.appendfsync == Fsync::kAlways;
  auto job = std::make_shared<Job>(Job{.bytes = std::exchange(queue_, {})});
  ++jobs_;
  in_flight_ += size;
  const auto report = lifetime_.guard([this, job, done = std::move(done)] {
    take(std::move(job->status));
    if (done) done(job->result);
  });
  thread_.post(
      [chain = chain_.get(), job, mark = logged_, sync, step = std::move(step)] {
        chain->append(std::exchange(job->bytes, {}), mark);
        if (sync) std::ignore = chain->sync();
        job->result = step(*chain);
        job->status = chain->status();
      },
      [this, size, report] {
        --jobs_;
        in_flight_ -= size;
        report();
        end_turn();
        on_change_();
      });
}

Result<> Writer::run_now(const Step& step) {
  Result<> outcome = fail("the append-only file had to be started again");
  run(step, [&outcome](Result<> result) { outcome = std::move(result); });
  thread_.drain();
  return outcome;
}

void Writer::take(Chain::Status status) {
  status_ = std::move(status);
  if (status_.synced.units > synced_.units) synced_ = status_.synced;
  spoiled_ |= status_.spoiled;
  if (!status_.error.empty()) return fail_with(status_.error);
  if (is_whole() && !spoiled_ && !std::exchange(failure_, {}).empty()) {
    log::notice("The append-only file is being written again");
  }
  sync_if_due();
}

void Writer::fail_with(const std::string& cause) {
  if (failure_.empty()) log::warning("The append-only file cannot be kept: {}", cause);
  failure_ = cause;
}

void Writer::let_go() {
  lifetime_.renew();
  queue_ = std::string();
  status_ = {.written = status_.written, .size = size(), .settled_size = settled_size()};
  spoiled_ = syncing_ = false;
  thread_.post([chain = chain_.get()] { chain->let_go(); });
}

void Writer::close() {
  run(&Chain::sync, nullptr);
  let_go();
  failure_.clear();
}

// A replica cannot refuse its primary's writes, so they pile up behind a write that keeps failing.
bool Writer::is_beyond_repair() const { return spoiled_ || (is_full() && !status_.error.empty()); }

bool Writer::is_full() const { return queued() > kMostQueued; }

void Writer::tick() {
  if (jobs_ == 0 && !status_.error.empty()) write();
  sync_if_due();
}

void Writer::hasten_sync() {
  sync_wanted_ = logged_.units;
  sync_if_due();
}

// Under `always` this has work only just after the policy has changed.
void Writer::sync_if_due() {
  if (syncing_ || spoiled_ || !is_whole() || synced_.units >= status_.written.units) return;
  const Micros now = monotonic_now();
  const bool by_policy =
      settings_.appendfsync == Fsync::kAlways ||
      (settings_.appendfsync == Fsync::kEverySecond && now - last_sync_at_ > kSecond - kTick);
  if (!by_policy && synced_.units >= sync_wanted_) return;
  syncing_ = true;
  last_sync_at_ = now;
  auto result = std::make_shared<Result<>>();
  sync_thread_.post([result, file = status_.increment] { *result = file->sync(); },
                    lifetime_.guard([this, result, mark = status_.written] {
                      syncing_ = false;
                      if (!*result) {
                        spoiled_ = true;
                        fail_with(result->message());
                      } else if (mark.units > synced_.units) {
                        synced_ = mark;
                      }
                      sync_if_due();
                      on_change_();
                    }));
}

}  // namespace baton::aof
