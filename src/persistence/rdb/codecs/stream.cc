#include "store/types/stream.h"

#include <algorithm>
#include <array>

#include "persistence/rdb/codecs/codecs.h"
#include "persistence/rdb/codecs/packed.h"

// A stream's payload. Numbers in brackets mark what those types added to type 15.
//
//   node count | (base id | listpack)... | length | last id
//   [19] first id | max deleted id | entries added
//   group count | group...
//   [26] two limits | producer count | producer... | two counters
//
//   group:     name | last delivered id | [19] entries read
//              pending count | (id | delivery time | delivery count)... | consumer count |
//              consumer... | [27] released count | id...
//   consumer:  name | seen time | [21] active time | pending count | id...
//   producer:  name | token count | (token | id)...
//
// Producers are what XADD's IDMP finds duplicates by, and are skipped. An entry that XNACK has
// released is pending with nobody; here it goes to a consumer whose name is empty.
//
// Base ids and pending ids are 16 big-endian bytes. The others are two lengths.
namespace baton::rdb {
namespace {

constexpr uint64_t kUnknownEntriesRead = UINT64_MAX;
constexpr size_t kRawIdBytes = 16;

std::array<char, kRawIdBytes> to_raw(StreamId id) {
  std::array<char, kRawIdBytes> raw{};
  store(raw.data(), swap_bytes(id.ms));
  store(raw.data() + 8, swap_bytes(id.seq));
  return raw;
}

StreamId from_raw(std::string_view raw) {
  if (raw.size() != kRawIdBytes) return {};
  return {.ms = swap_bytes(load<uint64_t>(raw.data())),
          .seq = swap_bytes(load<uint64_t>(raw.data() + 8))};
}

// Writes one small piece at each step.
class StreamEncoder {
 public:
  explicit StreamEncoder(const Stream& stream)
      : stream_(&stream), node_(stream.nodes().begin()), group_(stream.groups().begin()) {}

  bool done() const { return next_ == nullptr; }
  // Returns roughly how many bytes it wrote.
  size_t step(Writer& out) {
    constexpr size_t kSmallPiece = 32;
    const size_t size = next_ == &StreamEncoder::node && node_ != stream_->nodes().end()
                            ? node_->second.pack().bytes().size()
                            : kSmallPiece;
    (this->*next_)(out);
    return size;
  }

 private:
  static void write_id(Writer& out, StreamId id) {
    out.length(id.ms);
    out.length(id.seq);
  }

  void start(Writer& out) {
    out.length(stream_->nodes().size());
    next_ = &StreamEncoder::node;
  }

  void node(Writer& out) {
    if (node_ == stream_->nodes().end()) return history(out);
    out.string({to_raw(node_->first).data(), kRawIdBytes});
    out.string(node_->second.pack().bytes());
    ++node_;
  }

  void history(Writer& out) {
    out.length(stream_->size());
    write_id(out, stream_->history().last_id);
    write_id(out, stream_->first_id());
    write_id(out, stream_->history().max_deleted_id);
    out.length(stream_->history().entries_added);
    out.length(stream_->groups().size());
    begin_group(out);
  }

  void begin_group(Writer& out) {
    next_ = nullptr;
    if (group_ == stream_->groups().end()) return;
    const auto& [name, group] = *group_;
    out.string(name);
    write_id(out, group.position.last_delivered);
    out.length(group.position.entries_read.value_or(kUnknownEntriesRead));
    out.length(group.pending().size());
    pending_ = group.pending().begin();
    consumer_ = group.consumers().begin();
    next_ = &StreamEncoder::pending;
  }

  void pending(Writer& out) {
    if (pending_ == group_->second.pending().end()) {
      out.length(group_->second.consumers().size());
      return begin_consumer(out);
    }
    out.fixed(to_raw(pending_->first));
    out.fixed(pending_->second.delivery.time);
    out.length(pending_->second.delivery.count);
    ++pending_;
  }

  void begin_consumer(Writer& out) {
    if (consumer_ == group_->second.consumers().end()) {
      ++group_;
      return begin_group(out);
    }
    const auto& [name, consumer] = *consumer_;
    out.string(name);
    out.fixed(consumer.seen_at);
    out.length(consumer.pending().size());
    owned_ = consumer.pending().begin();
    next_ = &StreamEncoder::owned;
  }

  void owned(Writer& out) {
    if (owned_ == consumer_->second.pending().end()) {
      ++consumer_;
      return begin_consumer(out);
    }
    out.fixed(to_raw(*owned_++));
  }

  const Stream* stream_;
  void (StreamEncoder::*next_)(Writer&) = &StreamEncoder::start;
  Stream::Nodes::const_iterator node_;
  Stream::Groups::const_iterator group_;
  ConsumerGroup::PendingList::const_iterator pending_;
  ConsumerGroup::Consumers::const_iterator consumer_;
  absl::btree_set<StreamId>::const_iterator owned_;
};

class StreamDecoder final : public Decoder {
 public:
  explicit StreamDecoder(Type type) : type_(type) {}

  std::unique_ptr<Value> step(Reader& in) override {
    if (!left_.nodes) {
      read_count(in, left_.nodes);
    } else if (*left_.nodes > 0) {
      node(in);
    } else if (!left_.groups) {
      history(in);
    } else if (left_.pending > 0) {
      pending(in);
    } else if (!left_.consumers) {
      read_count(in, left_.consumers);
    } else if (left_.owned > 0) {
      owned(in);
    } else if (*left_.consumers > 0) {
      consumer(in);
    } else if (!left_.released) {
      read_count(in, left_.released);
    } else if (*left_.released > 0) {
      released(in);
    } else if (!unowned_.empty()) {
      in.damaged("a stream's pending entry belongs to no consumer");
    } else if (*left_.groups > 0) {
      group(in);
    } else if (type_ < Type::kRedisStream4 || skip_producers(in)) {
      return std::move(stream_);
    }
    return nullptr;
  }

 private:
  // How many of each are still to come. Nothing, if that number is still to come itself.
  struct Left {
    std::optional<uint64_t> nodes;
    std::optional<uint64_t> groups;
    uint64_t pending = 0;
    std::optional<uint64_t> consumers = 0;
    uint64_t owned = 0;
    std::optional<uint64_t> released = 0;
    std::optional<uint64_t> producers;
    uint64_t tokens = 0;
  };

  static StreamId read_id(Reader& in) { return {.ms = in.length(), .seq = in.length()}; }

  static void read_count(Reader& in, std::optional<uint64_t>& count) {
    const uint64_t length = in.length();
    if (in.ok()) count = length;
  }

  void node(Reader& in) {
    const std::string_view base = in.string();
    if (base.size() != kRawIdBytes) in.damaged("a stream node's id is not 16 bytes long");
    auto pack = read_listpack(in);
    if (!pack) return;
    auto node = StreamNode::from_listpack(std::move(*pack));
    if (!node) return in.damaged("a stream node is malformed");
    if (!stream_->try_append_node(from_raw(base), std::move(*node))) {
      return in.damaged("a stream's ids are out of order");
    }
    --*left_.nodes;
  }

  void history(Reader& in) {
    const uint64_t stated_size = in.length();
    const uint64_t size = stream_->size();
    StreamHistory history{.last_id = read_id(in), .entries_added = size};
    // Some files of the first type overstate the length, and Redis loads them. The nodes decide.
    if (type_ != Type::kStream1) {
      if (stated_size != size) in.damaged("a stream's length is not that of its nodes");
      // The first id follows from the nodes.
      read_id(in);
      history.max_deleted_id = read_id(in);
      history.entries_added = in.length();
    }
    const uint64_t groups = in.length();
    if (history.last_id < stream_->history().last_id) {
      in.damaged("a stream has an entry beyond its last id");
    }
    if (history.entries_added < size) in.damaged("a stream has more entries than were ever added");
    if (!in.ok()) return;
    stream_->set_history(history);
    left_.groups = groups;
  }

  void group(Reader& in) {
    const std::string_view name = in.string();
    GroupPosition position{.last_delivered = read_id(in)};
    if (type_ == Type::kStream1) {
      position.entries_read = stream_->entries_up_to(position.last_delivered);
    } else if (const uint64_t read = in.length(); read <= kMostCounted) {
      position.entries_read = read;
    }
    const uint64_t pending = in.length();
    if (!in.ok()) return;
    group_ = stream_->add_group(name, position);
    if (group_ == nullptr) return in.damaged("a stream has two groups of one name");
    --*left_.groups;
    left_.pending = pending;
    left_.consumers.reset();
    if (type_ >= Type::kRedisStream5) left_.released.reset();
  }

  void pending(Reader& in) {
    const StreamId id = from_raw(in.raw(kRawIdBytes));
    const Delivery delivery{.time = in.fixed<UnixMs>(),
                            .count = std::min(in.length(), kMostCounted)};
    if (!in.ok()) return;
    if (!unowned_.try_emplace(id, delivery).second) {
      return in.damaged("a stream's entry is pending twice in one group");
    }
    --left_.pending;
  }

  void consumer(Reader& in) {
    const std::string_view name = in.string();
    const auto seen_at = in.fixed<UnixMs>();
    const auto active_at = type_ >= Type::kStream3 ? in.fixed<UnixMs>() : seen_at;
    const uint64_t owned = in.length();
    if (group_->find_consumer(name) != nullptr) {
      in.damaged("a stream's group has two consumers of one name");
    }
    if (!in.ok()) return;
    consumer_ = &group_->add_consumer(name, seen_at);
    consumer_->active_at = active_at;
    --*left_.consumers;
    left_.owned = owned;
  }

  void owned(Reader& in) {
    if (give_next_id(in, *consumer_)) --left_.owned;
  }

  void released(Reader& in) {
    if (give_next_id(in, group_->add_consumer("", 0))) --*left_.released;
  }

  bool give_next_id(Reader& in, Consumer& consumer) {
    const auto entry = unowned_.find(from_raw(in.raw(kRawIdBytes)));
    if (entry == unowned_.end()) {
      in.damaged("a stream's consumer holds an entry that is not pending, or is another's");
    }
    if (!in.ok()) return false;
    group_->assign(entry->first, consumer, entry->second);
    unowned_.erase(entry);
    return true;
  }

  // Takes one step, and returns whether it was the last.
  bool skip_producers(Reader& in) {
    if (!left_.producers) {
      in.length();
      in.length();
      read_count(in, left_.producers);
    } else if (left_.tokens > 0) {
      in.string();
      read_id(in);
      if (in.ok()) --left_.tokens;
    } else if (*left_.producers > 0) {
      in.string();
      const uint64_t tokens = in.length();
      if (!in.ok()) return false;
      left_.tokens = tokens;
      --*left_.producers;
    } else {
      in.length();
      in.length();
      return in.ok();
    }
    return false;
  }

  Type type_;
  Left left_;
  std::unique_ptr<Stream> stream_ = std::make_unique<Stream>();
  ConsumerGroup* group_ = nullptr;
  Consumer* consumer_ = nullptr;
  // The group's pending entries whose consumer has not come yet.
  absl::btree_map<StreamId, Delivery> unowned_;
};

Type type_of(const Value& /*value*/, Version /*version*/) { return Type::kStream2; }

bool write_part(const Value& value, WriteCursor& cursor, Writer& out) {
  if (!cursor.state.has_value()) cursor.state = StreamEncoder(static_cast<const Stream&>(value));
  auto& encoder = *std::any_cast<StreamEncoder>(&cursor.state);
  for (size_t written = 0; written < 32 * kKiB && !encoder.done();) written += encoder.step(out);
  return !encoder.done();
}

std::unique_ptr<Decoder> stream_decoder(Type type, Version version,
                                        const StoreSettings& /*settings*/) {
  const bool is_shared = type == Type::kStream1 || type == Type::kStream2 || type == Type::kStream3;
  const bool is_of_redis = type == Type::kRedisStream4 || type == Type::kRedisStream5;
  if (!is_shared && !(is_of_redis && version.family == Family::kRedis)) return nullptr;
  return std::make_unique<StreamDecoder>(type);
}

}  // namespace

const Codec kStreamCodec{
    .type_of = type_of, .write_part = write_part, .decoder_for = stream_decoder};

}  // namespace baton::rdb
