#include "server/data/journal.h"

#include "base/text.h"
#include "persistence/aof/position.h"

namespace baton {
namespace {

// Anchoring after keep-alives lets replicas continue from a primary that was killed while idle.
constexpr Micros kAnchorPeriod = 100 * kMillisecond;

}  // namespace

Journal::Journal(io::Loop& loop, EffectLog& log, Node& node, aof::Writer& writer,
                 std::function<void()> on_gap)
    : log_(log), node_(node), writer_(writer), on_gap_(std::move(on_gap)), ticker_(loop, [this] {
        if (anchored_to_ == Source::kNone) anchor();
      }) {}

Journal::~Journal() { stop(); }

void Journal::start() {
  log_.attach(*this);
  node_.mirror_stream(this);
  ticker_.repeat(kAnchorPeriod);
  on_new_history();
}

void Journal::stop() {
  log_.detach(*this);
  node_.mirror_stream(nullptr);
  ticker_.stop();
}

Journal::Source Journal::source() const {
  const bool mirrors = node_.has_position() && (node_.is_read_only() || log_.feeds(node_.stream()));
  return mirrors ? Source::kStream : Source::kEffects;
}

// Whatever the source, the data stands where the node says until the next unit.
void Journal::anchor() { anchor_to(node_.has_position() ? Source::kStream : Source::kEffects); }

void Journal::anchor_to(Source from) {
  anchored_to_ = from;
  const ReplicationStream& stream = node_.stream();
  if (from == Source::kStream) {
    aof::write_anchor(writer_.queue(), stream.position(), stream.db());
  } else {
    aof::write_anchor(writer_.queue(), std::nullopt, effects_db_);
  }
  writer_.pass_to(stream.end());
}

Offset Journal::synced_offset() const {
  const aof::Mark synced = writer_.synced();
  return synced.units >= history_unit_ ? synced.offset : -1;
}

void Journal::append(std::string_view resp) {
  if (source() == Source::kEffects) take(Source::kEffects, resp);
}

void Journal::end_unit(size_t db) {
  effects_db_ = db;
  finish_unit(Source::kEffects);
}

void Journal::on_stream_bytes(std::string_view resp) {
  if (source() == Source::kStream) take(Source::kStream, resp);
}

void Journal::on_stream_unit_end() {
  finish_unit(Source::kStream);
  writer_.pass_to(node_.stream().end());
  // Some of the unit that failed may have been applied, and its effects were left out.
  const bool diverged = !node_.has_position();
  if (std::exchange(diverged_, diverged) != diverged && diverged) on_gap_();
}

void Journal::on_new_history() {
  anchor();
  writer_.count_unit(node_.stream().end());
  history_unit_ = writer_.logged().units;
}

// A unit's first piece is a whole command unless it opens a transaction.
void Journal::take(Source from, std::string_view resp) {
  if (std::exchange(arriving_, from) == Source::kNone) {
    const std::string_view name = aof::first_name(resp);
    keeping_ = !name.empty() && !aof::is_transient(name);
    if (keeping_ && anchored_to_ != from) anchor_to(from);
    if (!keeping_ && from == Source::kStream) anchored_to_ = Source::kNone;
    // An inline command, which no file can hold.
    if (!resp.starts_with('*') && !trim(resp).empty()) on_gap_();
  }
  if (keeping_) aof::write_commands(writer_.queue(), resp);
}

void Journal::finish_unit(Source from) {
  if (arriving_ != from) return;
  arriving_ = Source::kNone;
  if (!keeping_) return;
  writer_.count_unit(node_.stream().end());
  const bool is_own = from == Source::kEffects || node_.is_primary();
  if (is_own) last_own_unit_ = writer_.logged().units;
}

}  // namespace baton
