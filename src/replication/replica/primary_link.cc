#include "replication/replica/primary_link.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "base/check.h"
#include "base/log.h"
#include "base/numbers.h"

namespace baton {
namespace {

constexpr size_t kBatchSize = 16;
constexpr Micros kShortestRest = 5 * kMillisecond;
constexpr Micros kLongestRest = kSecond;
// The next command may fail too, and each full sync burdens the primary.
constexpr Micros kBetweenHealings = 10 * kSecond;

}  // namespace

PrimaryLink::PrimaryLink(io::Network& network, const ReplicationSettings& settings,
                         Keyspace& keyspace, ReplicationStream& stream, Applier& applier,
                         std::function<void()> on_new_history)
    : network_(network),
      settings_(settings),
      keyspace_(keyspace),
      stream_(stream),
      applier_(applier),
      on_new_history_(std::move(on_new_history)),
      ticker_(network.loop(), [this] { tick(); }),
      retry_timer_(network.loop(), [this] { connect(); }) {}

PrimaryLink::~PrimaryLink() = default;

void PrimaryLink::start() {
  stop();
  ticker_.repeat(kSecond);
  connect();
}

void PrimaryLink::start(std::shared_ptr<io::Connection> connection) {
  if (state_ == State::kStopped) ticker_.repeat(kSecond);
  Uplink::retire(std::move(uplink_));
  connection_ = std::move(connection);
  connection_->set_handler(*this);
  connection_->set_read_size(128 * kKiB);
  last_heard_ = monotonic_now();

  const auto answer = wire::peek_answer(connection_->input().view()).value_or(std::nullopt);
  const auto sync = answer ? wire::parse_sync_answer(*answer) : std::nullopt;
  BATON_CHECK(answer && sync);
  connection_->input().consume(answer->wire_size);
  connection_->wake();
  if (sync->full) {
    log::notice("Full resync from the primary: {}:{}", sync->id, sync->offset);
    if (must_heal()) heal_at_ = monotonic_now() + kBetweenHealings;
    state_ = State::kLoading;
    download_position_ = {.id = sync->id, .offset = sync->offset};
    download_ =
        std::make_unique<Download>(keyspace_.settings(), settings_.replica_full_sync_buffer_limit);
    return;
  }
  if (!stream_.position()) return retry("it offered to continue a stream that we never had");
  log::notice("Successful partial resynchronization with the primary");
  if (!sync->id.empty() && sync->id != stream_.id()) {
    stream_.continue_as(sync->id);
    on_new_history_();
  }
  begin_streaming();
}

void PrimaryLink::stop() {
  disconnect();
  ticker_.stop();
  retry_timer_.stop();
  state_ = State::kStopped;
  retry_delay_ = 0;
  down_since_.reset();
  last_failure_.clear();
}

void PrimaryLink::connect() {
  BATON_CHECK(settings_.replicaof);
  if (const Micros now = monotonic_now(); must_heal() && now < heal_at_) {
    state_ = State::kResting;
    return retry_timer_.start(heal_at_ - now);
  }
  state_ = State::kConnecting;
  uplink_ = std::make_unique<Uplink>(
      network_, settings_, *settings_.replicaof, ticket_,
      Uplink::Callbacks{.on_ready = [this] { ask_for_sync(); },
                        .on_answer = [this](const wire::Answer& answer) { on_sync_answer(answer); },
                        .on_failure = [this](const Error& why) { retry(why.message); }});
}

void PrimaryLink::ask_for_sync() {
  if (stream_.position() && !must_heal()) {
    return uplink_->ask({"PSYNC", stream_.id(), NumberText(stream_.end() + 1)});
  }
  uplink_->ask({"PSYNC", "?", "-1"});
}

void PrimaryLink::on_sync_answer(const wire::Answer& answer) {
  if (wire::parse_sync_answer(answer)) return start(uplink_->release());
  retry(fmt::format("it answered PSYNC with: {}", answer.text.substr(0, 200)));
}

void PrimaryLink::on_input() {
  last_heard_ = monotonic_now();
  if (state_ == State::kLoading) load_snapshot();
  if (state_ == State::kStreaming) apply_stream();
}

void PrimaryLink::load_snapshot() {
  const auto whole = download_->read(connection_->input());
  if (!whole) return retry(whole.message());
  if (!*whole) return;
  const uint64_t keys = download_->loader().key_count();
  rdb::Loaded loaded = download_->loader().take();
  download_.reset();
  if (loaded.metadata.position) download_position_.db = loaded.metadata.position->db;
  if (const auto installed = applier_.install(std::move(loaded)); !installed) {
    return retry(installed.message());
  }
  log::notice("Full resync finished with success: {} keys", keys);
  on_new_history_();
  divergence_.clear();
  stream_.restart_at(download_position_);
  begin_streaming();
}

void PrimaryLink::begin_streaming() {
  state_ = State::kStreaming;
  up_since_ = monotonic_now();
  last_failure_.clear();
  parser_ = {};
  applier_.begin_stream(connection_, stream_.db());
  report();
  for (const auto& listener : up_listeners_) listener();
}

void PrimaryLink::apply_stream() {
  const Micros stop_at = monotonic_now() + kSlice;
  Buffer& input = connection_->input();
  for (waiting_to_apply_ = true; applier_.ready() && !must_heal(); apply_batch()) {
    if (monotonic_now() >= stop_at) {
      connection_->wake();
      break;
    }
    parser_.parse(input.view(), {.longest_bulk = UINT32_MAX}, kBatchSize, batch_);
    if (!parser_.error().empty()) return retry(parser_.error());
    if (batch_.size() == 0) {
      waiting_to_apply_ = false;
      break;
    }
  }
  if (must_heal()) return retry("this node needs a full sync");
  connection_->set_reading(!waiting_to_apply_ ||
                           input.size() < settings_.replica_full_sync_buffer_limit);
  connection_->flush_soon();
}

void PrimaryLink::apply_batch() {
  Buffer& input = connection_->input();
  applier_.prepare(batch_);
  for (size_t i = 0; i < batch_.size(); ++i) {
    const auto applied = batch_[i].empty() ? Result<>() : applier_.apply(batch_[i]);
    if (!applied) diverge(applied.message());
    if (must_heal()) return;
    const std::string_view bytes = input.view().substr(0, batch_.wire_size(i));
    input.consume(bytes.size());
    if (applier_.in_transaction()) {
      open_transaction_.append(bytes);
      continue;
    }
    if (!open_transaction_.empty()) stream_.append(std::exchange(open_transaction_, {}).view());
    stream_.append(bytes);
    stream_.end_unit(applier_.selected_db());
  }
}

void PrimaryLink::diverge(const std::string& why) {
  ++apply_errors_;
  if (!divergence_.empty()) return;
  divergence_ = why;
  log::warning(
      "Could not apply a command from the primary, so this node will refuse to take over until its "
      "next full sync: {}",
      divergence_);
  report();
}

void PrimaryLink::set_ticket(std::string ticket, std::function<Offset()> safe_offset) {
  ticket_ = std::move(ticket);
  safe_offset_ = std::move(safe_offset);
}

void PrimaryLink::acknowledge_soon() {
  if (state_ == State::kStreaming) connection_->flush_soon();
}

void PrimaryLink::report() {
  report_due_ = true;
  acknowledge_soon();
}

bool PrimaryLink::offer_script(std::string_view source) {
  constexpr size_t kMostUnsent = 32 * kMiB;
  if (!is_up() || source.size() > wire::kLongestOfferedScript ||
      connection_->output().size() > kMostUnsent) {
    return false;
  }
  write_request(connection_->output(),
                {"REPLCONF", "ACK", NumberText(acknowledgeable()), "SCRIPT", source});
  // Output that is waiting would put off this turn's acknowledgement.
  connection_->flush();
  report();
  return true;
}

Offset PrimaryLink::acknowledgeable() const {
  return safe_offset_ ? std::min(safe_offset_(), stream_.end()) : stream_.end();
}

// Acknowledging at the end of every turn that applied something is what lets a handoff, and WAIT,
// finish in a round trip. Redis looks for FACK right after the offset, and ignores the rest.
void PrimaryLink::before_flush() {
  if (state_ != State::kStreaming || !connection_->output().empty()) return;
  const Offset reached = acknowledgeable();
  const Offset synced = synced_offset_ ? synced_offset_() : -1;
  if (!report_due_ && acknowledged_ == reached && acknowledged_synced_ == synced) return;
  const NumberText reached_text(acknowledged_ = reached);
  const NumberText synced_text(acknowledged_synced_ = synced);
  const NumberText priority_text(priority());
  absl::InlinedVector<std::string_view, 7> words = {"REPLCONF", "ACK", reached_text};
  if (synced >= 0) words.insert(words.end(), {"FACK", synced_text});
  if (std::exchange(report_due_, false)) words.insert(words.end(), {"PRIORITY", priority_text});
  write_request(connection_->output(), Request(words.data(), words.size()));
}

Micros PrimaryLink::silence() const {
  if (state_ <= State::kResting || waiting_to_apply_) return 0;
  return monotonic_now() - (uplink_ ? uplink_->last_heard() : last_heard_);
}

void PrimaryLink::tick() {
  if (silence() > settings_.repl_timeout * kSecond) {
    return retry("nothing came within repl-timeout");
  }
  report();
  if (state_ == State::kLoading && connection_->output().empty()) connection_->send("\n");
}

void PrimaryLink::retry(const std::string& why) {
  BATON_CHECK(settings_.replicaof);
  if (std::exchange(last_failure_, why) != why) {
    log::warning("The link to primary {} is down: {}", settings_.replicaof->text(), why);
  }
  if (state_ == State::kStreaming) {
    down_since_ = monotonic_now();
    // A link that keeps failing as soon as it is up must not spin.
    retry_delay_ = *down_since_ - up_since_ > kLongestRest ? 0 : retry_delay_ / 4;
  }
  disconnect();
  state_ = State::kResting;
  retry_timer_.start(retry_delay_);
  retry_delay_ = std::clamp(2 * retry_delay_, kShortestRest, kLongestRest);
}

void PrimaryLink::disconnect() {
  if (state_ == State::kStreaming) applier_.end_stream();
  Uplink::retire(std::move(uplink_));
  if (connection_) {
    connection_->close();
    network_.loop().retire(std::move(connection_));
  }
  if (download_) keyspace_.dispose(download_->loader().take().dataset);
  download_.reset();
  open_transaction_ = Buffer();
  waiting_to_apply_ = false;
}

std::string_view PrimaryLink::state_name() const {
  switch (state_) {
    case State::kConnecting: return "connecting";
    case State::kLoading: return "sync";
    case State::kStreaming: return "connected";
    default: return "connect";
  }
}

void PrimaryLink::describe(Info& info) const {
  const auto seconds_since = [](Micros then) { return (monotonic_now() - then) / kSecond; };
  const size_t unapplied = is_up() ? open_transaction_.size() + connection_->input().size() : 0;
  info.field("master_link_status", is_up() ? "up" : "down");
  info.field("master_last_io_seconds_ago", is_up() ? seconds_since(last_heard_) : -1);
  info.field("master_sync_in_progress", is_loading());
  info.field("slave_read_repl_offset", stream_.end() + static_cast<Offset>(unapplied));
  info.field("slave_repl_offset", stream_.end());
  if (download_) {
    const uint64_t total = download_->total_bytes();
    const uint64_t read = download_->loader().offset();
    const double share = total == 0 ? 0 : static_cast<double>(read) / static_cast<double>(total);
    info.field("master_sync_total_bytes", total);
    info.field("master_sync_read_bytes", read);
    info.field("master_sync_left_bytes", total - std::min(total, read));
    info.field("master_sync_perc", fmt::format("{:.2f}", 100 * share));
    info.field("master_sync_last_io_seconds_ago", seconds_since(last_heard_));
  }
  if (!is_up()) {
    info.field("master_link_down_since_seconds", down_since_ ? seconds_since(*down_since_) : -1);
  }
  info.field("replica_apply_errors", apply_errors_);
  info.field("replica_diverged", !divergence_.empty());
  if (!divergence_.empty()) info.field("replica_apply_error", divergence_);
}

}  // namespace baton
