#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/call.h"
#include "store/types/stream.h"

// The arguments, replies and errors that stream commands share.
namespace baton::streams {

inline constexpr std::string_view kBadId =
    "ERR Invalid stream ID specified as stream command argument";

constexpr Event event(std::string_view name) { return {.kind = EventClass::kStream, .name = name}; }

// Whether the command comes from a primary or a file, and so has succeeded once already.
inline bool is_replayed(const Call& call) {
  return call.keyspace.expiry_mode() == ExpiryMode::kIgnore;
}

// These report to `args` if `text` is not what they read.
StreamId to_id(Args& args, std::string_view text, uint64_t missing_seq = 0);
// Also "-" and "+", the least and the greatest id.
StreamId to_id_or_extreme(Args& args, std::string_view text, uint64_t missing_seq = 0);
// Also "(id", which leaves the id itself out.
StreamId to_range_start(Args& args, std::string_view text);
StreamId to_range_end(Args& args, std::string_view text);
// Replies with the error, if any of them is not an id, and says whether one was not.
bool bad_ids(Call& call, Request ids);

// Consumes KEEPREF, DELREF or ACKED, if one is next.
std::optional<StreamTrim::References> take_references(Args& args);

// Never negative, though the time may come from a machine whose clock is ahead.
int64_t millis_since(const Call& call, UnixMs time);

struct FoundGroup {
  const Stream* stream = nullptr;
  const ConsumerGroup* group = nullptr;
};
// Replies with an error, which ends in `context`, unless the key is a stream with that group.
std::optional<FoundGroup> require_group(Call& call, std::string_view key, std::string_view group,
                                        std::string_view context = "");
// For a stream that is known to exist.
void no_such_group(Call& call, std::string_view key, std::string_view group);
void bad_subcommand_syntax(Call& call);

void write_id(Reply& reply, StreamId id);
void write_entry(Reply& reply, const StreamEntry& entry);
enum class Order : uint8_t { kOldestFirst, kNewestFirst };
// An array of at most `most` entries, which is not 0.
void write_entries(Reply& reply, const Stream& stream, StreamRange range, size_t most,
                   Order order = Order::kOldestFirst);

}  // namespace baton::streams
