#include "replication/primary/feed.h"

#include <algorithm>

#include "base/numbers.h"
#include "base/random.h"
#include "base/text.h"
#include "replication/wire.h"

namespace baton {
namespace {

constexpr size_t kMostInput = wire::kLongestOfferedScript + (64 * kKiB);
constexpr size_t kFileChunk = 256 * kKiB;
// More than a snapshot may queue, so the stream goes first and never piles up here.
constexpr size_t kMostInterleaved = 4 * kMiB;

}  // namespace

Feed::Feed(std::shared_ptr<io::Connection> connection, ReplicaTraits traits,
           ReplicationStream& stream, const ReplicationSettings& settings, Listener& listener)
    : connection_(std::move(connection)),
      traits_(std::move(traits)),
      stream_(stream),
      settings_(settings),
      listener_(listener),
      peer_host_(connection_->peer().host),
      endpoint_{.host = traits_.announced_host.empty() ? peer_host_ : traits_.announced_host,
                .port = traits_.port} {
  connection_->set_handler(*this);
  connection_->set_urgent(false);
  connection_->hold_from(io::Connection::kNoHold);
  connection_->wake();
}

void Feed::begin_partial(Offset offset) {
  connection_->output().append(traits_.takes_new_id ? "+CONTINUE " + stream_.id() + "\r\n"
                                                    : "+CONTINUE\r\n");
  position_ = offset;
  // A member acknowledges only what is as safe as its settings make it, which may be less.
  if (traits_.ticket.empty()) acknowledged_ = offset;
  enter(State::kStreaming);
}

void Feed::begin_snapshot() {
  Buffer& out = connection_->output();
  position_ = stream_.end();
  if (!traits_.is_legacy) out.append(fmt::format("+FULLRESYNC {} {}\r\n", stream_.id(), position_));
  if (!settings_.repl_diskless_sync || !traits_.takes_eof_mark) return enter(State::kAwaitingFile);
  if (!traits_.is_baton) mark_ = random_id();
  out.append(traits_.is_baton ? std::string(wire::kInterleaved) : "$EOF:" + mark_);
  out.append("\r\n");
  enter(State::kSendingSnapshot);
}

void Feed::send_snapshot_bytes(std::string_view bytes) {
  if (traits_.is_baton) {
    wire::write_frames(connection_->output(), wire::Frame::kSnapshot, bytes);
  } else {
    connection_->output().append(bytes);
  }
  connection_->flush_soon();
}

void Feed::end_snapshot() {
  if (traits_.is_baton) wire::write_frames(connection_->output(), wire::Frame::kEnd, {});
  connection_->output().append(mark_);
  enter(traits_.is_baton || traits_.wants_snapshot_only ? State::kStreaming : State::kAwaitingAck);
}

void Feed::send_file(std::shared_ptr<io::File> file, uint64_t size) {
  file_ = std::move(file);
  file_size_ = size;
  connection_->output().append(fmt::format("${}\r\n", size));
  enter(State::kSendingFile);
}

void Feed::enter(State state) {
  state_ = state;
  last_heard_ = last_progress_ = monotonic_now();
  connection_->flush_soon();
}

std::optional<Offset> Feed::position() const {
  if (state_ == State::kAwaitingSnapshot || traits_.wants_snapshot_only) return std::nullopt;
  return position_;
}

void Feed::pump() {
  if (state_ == State::kSendingSnapshot && traits_.is_baton) pump_interleaved();
  if (state_ == State::kSendingFile) pump_file();
  if (state_ == State::kStreaming) pump_stream();
  enforce_limit();
}

void Feed::pump_interleaved() {
  while (position() && position_ < stream_.end() && buffered() < kMostInterleaved) {
    const std::string_view bytes = stream_.backlog().read(position_);
    wire::write_frames(connection_->output(), wire::Frame::kStream, bytes);
    position_ += std::ssize(bytes);
    connection_->flush_soon();
  }
}

void Feed::pump_file() {
  if (buffered() > 0) return;
  Buffer& out = connection_->output();
  const auto count = file_->read(file_position_, out.reserve(kFileChunk));
  if (!count) return connection_->fail(count.message());
  if (*count == 0) return connection_->fail("the snapshot's temporary file was cut short");
  out.commit(*count);
  connection_->flush_soon();
  file_position_ += *count;
  if (file_position_ < file_size_) return;
  file_.reset();
  enter(State::kStreaming);
}

void Feed::pump_stream() {
  if (traits_.wants_snapshot_only) {
    if (buffered() == 0) connection_->fail("it has the snapshot that it asked for");
    return;
  }
  while (position_ < stream_.end()) {
    const std::string_view bytes = stream_.backlog().read(position_);
    const size_t taken = connection_->send(bytes);
    position_ += static_cast<Offset>(taken);
    if (taken < bytes.size()) return;
  }
}

// What the backlog keeps anyway costs nothing, so no limit is lower than that.
void Feed::enforce_limit() {
  const auto behind = static_cast<size_t>(stream_.end() - position().value_or(stream_.end()));
  const size_t cost = behind > settings_.repl_backlog_size ? behind : 0;
  if (cost == 0 && !over_soft_limit_since_) return;
  if (settings_.client_output_buffer_limit.replica.exceeded(cost, monotonic_now() / kSecond,
                                                            over_soft_limit_since_)) {
    connection_->fail("it fell behind by more than client-output-buffer-limit");
  }
}

void Feed::tick() {
  const Micros now = monotonic_now();
  const bool awaits_us = state_ == State::kAwaitingSnapshot || state_ == State::kAwaitingFile;
  if (awaits_us && buffered() == 0) connection_->send("\n");
  if (std::exchange(sent_at_last_tick_, connection_->sent()) != connection_->sent() ||
      buffered() == 0) {
    last_progress_ = now;
  }
  const Micros since = is_online() && !traits_.is_legacy ? last_heard_ : last_progress_;
  if (now - since > settings_.repl_timeout * kSecond) {
    connection_->fail("it made no progress within repl-timeout");
  }
  enforce_limit();
}

void Feed::on_input() {
  last_heard_ = monotonic_now();
  Buffer& input = connection_->input();
  do {
    parser_.parse(input.view(), {.longest_bulk = kMostInput}, SIZE_MAX, batch_);
    for (size_t i = 0; i < batch_.size(); ++i) {
      read_acknowledgement(batch_[i]);
      input.consume(batch_.wire_size(i));
    }
  } while (batch_.size() > 0);
  if (!parser_.error().empty()) return connection_->fail(parser_.error());
  if (input.size() > kMostInput) return connection_->fail("it sent a request that is too long");
  listener_.on_acknowledged();
}

// Anything else that a replica sends is ignored: a reply would corrupt its stream.
void Feed::read_acknowledgement(Request request) {
  if (request.size() < 3 || !same_word(request[0], "REPLCONF") || !same_word(request[1], "ACK")) {
    return;
  }
  if (state_ == State::kAwaitingAck) enter(State::kStreaming);
  if (state_ != State::kStreaming) return;
  // A member says -1 while not even its snapshot is safe.
  const Offset offset = std::min(parse_int(request[2]).value_or(0), position_);
  has_acknowledged_ |= offset >= 0;
  acknowledged_ = std::max(acknowledged_, offset);
  for (size_t i = 3; i + 1 < request.size(); i += 2) {
    if (same_word(request[i], "FACK")) {
      synced_ = std::min(parse_int(request[i + 1]).value_or(-1), position_);
    }
    if (same_word(request[i], "PRIORITY")) priority_ = parse_int(request[i + 1]);
    if (same_word(request[i], "SCRIPT")) listener_.on_script_offered(request[i + 1]);
  }
}

void Feed::after_flush() {
  pump();
  if (state_ == State::kSendingSnapshot) listener_.on_room(*this);
}

void Feed::on_close(const Error& why) {
  connection_->close();
  listener_.on_closed(*this, why);
}

}  // namespace baton
