#include "persistence/aof/rewriter.h"

#include <algorithm>
#include <tuple>

#include "base/log.h"

namespace baton::aof {
namespace {

constexpr Micros kTick = 100 * kMillisecond;

}  // namespace

Rewriter::Rewriter(io::Loop& loop, Disk disk, Snapshotter& snapshotter, Writer& writer,
                   const PersistenceSettings& settings, Callbacks callbacks)
    : disk_(disk),
      snapshotter_(snapshotter),
      writer_(writer),
      settings_(settings),
      callbacks_(std::move(callbacks)),
      ticker_(loop, [this] {
        if (is_due()) start();
      }) {}

Rewriter::~Rewriter() { cancel(); }

void Rewriter::set_log_on(bool on) {
  cancel();
  log_on_ = on;
  failures_ = 0;
  on ? ticker_.repeat(kTick) : ticker_.stop();
}

void Rewriter::start() {
  log::notice("Background append only file rewriting started");
  in_progress_ = true;
  started_at_ = monotonic_now();
  ++rewrites_;
  sweep();
  run(planning(), [this] { snapshotter_.request(*this); });
}

void Rewriter::start_over() {
  const bool was_failing = in_progress_ && !writer_.failure().empty();
  writer_.let_go();
  was_failing ? finish(fail("{}", writer_.failure())) : cancel();
  if (is_due()) start();
}

Result<> Rewriter::start_over_now() {
  cancel();
  writer_.let_go();
  // Reports from the disk arrive meanwhile, and must not start another.
  in_progress_ = true;
  disk_.worker.drain();
  started_at_ = monotonic_now();
  ++rewrites_;
  Result<> result = writer_.run_now(planning());
  if (result) result = writer_.run_now(&Chain::begin_increment);
  if (result) {
    callbacks_.on_new_increment();
    DraftFile draft(disk_.files, Location::of(settings_).draft_path("base"));
    snapshotter_.write_now([&](std::string_view bytes) { draft.append(bytes); });
    result = draft.publish(*base_path_);
  }
  if (result) result = writer_.run_now(&Chain::commit_base);
  finish(result);
  return result;
}

Writer::Step Rewriter::planning() {
  base_path_ = std::make_shared<std::string>();
  return [path = base_path_](Chain& chain) -> Result<> {
    auto planned = chain.plan_base();
    if (!planned) return planned.failure();
    *path = std::move(*planned);
    return {};
  };
}

void Rewriter::on_snapshot_start(rdb::Metadata& /*metadata*/, rdb::Family& /*family*/) {
  draft_ = std::make_unique<BackgroundDraft>(disk_, Location::of(settings_).draft_path("base"),
                                             [this] { snapshotter_.resume(); });
  if (!log_on_) return;
  run(&Chain::begin_increment, [] {});
  callbacks_.on_new_increment();
}

void Rewriter::on_snapshot_end() {
  draft_->finish([path = *base_path_](DraftFile& draft) { return draft.publish(path); },
                 [this](const Result<>& result) {
                   result ? run(&Chain::commit_base, [this] { finish({}); }) : finish(result);
                 });
}

void Rewriter::run(Writer::Step step, std::function<void()> next) {
  writer_.run(std::move(step),
              lifetime_.guard([this, next = std::move(next)](const Result<>& result) {
                result ? next() : finish(result);
              }));
}

void Rewriter::cancel() {
  snapshotter_.cancel(*this);
  draft_.reset();
  lifetime_.renew();
  in_progress_ = false;
}

void Rewriter::finish(const Result<>& result) {
  cancel();
  ended_at_ = monotonic_now();
  last_seconds_taken_ = (ended_at_ - started_at_) / kSecond;
  failures_ = result ? 0 : failures_ + 1;
  if (result) {
    log::notice("Background AOF rewrite finished successfully");
    if (!superseded_.empty()) remove({std::exchange(superseded_, {})});
    return sweep();
  }
  log::warning("Rewriting the append-only file failed: {}", result.message());
  if (log_on_ && !writer_.is_whole()) {
    writer_.fail_with(result.message());
    writer_.let_go();
  }
  sweep();
  callbacks_.on_failure();
}

void Rewriter::sweep() {
  auto paths = std::make_shared<std::vector<std::string>>();
  writer_.run(
      [paths](Chain& chain) -> Result<> {
        *paths = chain.garbage();
        return {};
      },
      [this, paths](const Result<>& /*result*/) { remove(std::move(*paths)); });
}

// Removing a large file takes long, so it is not left to the thread that replies wait for.
void Rewriter::remove(std::vector<std::string> paths) {
  disk_.worker.post([&files = disk_.files, paths = std::move(paths)] {
    for (const std::string& path : paths) std::ignore = files.remove(path);
  });
}

// Each attempt on a whole log adds a file to it, so those become rare. Without a whole log there is
// no service, so those stay frequent.
bool Rewriter::is_due() const {
  if (!log_on_ || in_progress_) return false;
  if (failures_ > 0) {
    const uint64_t doublings = std::min<uint64_t>(failures_, writer_.is_whole() ? 12 : 4);
    return monotonic_now() - ended_at_ >= kTick * (Micros{1} << doublings);
  }
  if (!writer_.is_whole()) return true;
  const auto size = static_cast<double>(writer_.size());
  const auto growth = static_cast<double>(settings_.auto_aof_rewrite_percentage) / 100;
  return growth > 0 && writer_.size() > settings_.auto_aof_rewrite_min_size &&
         size >= static_cast<double>(writer_.settled_size()) * (1 + growth);
}

void Rewriter::describe(Info& info) const {
  info.field("aof_rewrite_in_progress", in_progress_);
  info.field("aof_rewrite_scheduled", !in_progress_ && is_failing());
  info.field("aof_last_rewrite_time_sec", last_seconds_taken_);
  info.field("aof_current_rewrite_time_sec",
             in_progress_ ? (monotonic_now() - started_at_) / kSecond : -1);
  info.field("aof_last_bgrewrite_status", failures_ > 0 ? "err" : "ok");
  info.field("aof_rewrites", rewrites_);
  info.field("aof_rewrites_consecutive_failures", failures_);
}

}  // namespace baton::aof
