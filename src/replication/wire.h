#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/buffer.h"
#include "base/result.h"
#include "protocol/reply_reader.h"
#include "replication/backlog.h"

// What the two ends of a replication link say to each other.
namespace baton::wire {

// With this REPLCONF capa a replica promises to acknowledge all it applies without being asked,
// and accepts an interleaved full sync. The number is the version of both.
inline constexpr std::string_view kBatonCapability = "baton-1";

inline constexpr std::string_view kPing = "*1\r\n$4\r\nping\r\n";
inline constexpr std::string_view kGetAck = "*3\r\n$8\r\nREPLCONF\r\n$6\r\nGETACK\r\n$1\r\n*\r\n";

// A replica may add "SCRIPT <source>" to an acknowledgement, for its primary to cache.
inline constexpr size_t kLongestOfferedScript = kMiB;

// A snapshot comes after "$<size>", or between "$EOF:<mark>" and the mark, or after this line in
// frames, mixed with the stream that follows it. A frame is its kind, a u32 size and the bytes.
inline constexpr std::string_view kInterleaved = "$INTERLEAVED";
enum class Frame : char { kSnapshot = 'S', kStream = 'C', kEnd = 'E' };
inline constexpr size_t kFrameHeaderBytes = 5;
inline constexpr size_t kLargestFrame = kMiB;
void write_frames(Buffer& out, Frame kind, std::string_view bytes);

// One reply to a request of the handshake: a line, or a bulk string.
using Answer = ReplyToken;
// Nothing if more input is needed. The answer's size includes the keep-alive newlines before it.
Result<std::optional<Answer>> peek_answer(std::string_view input);
// The value of a field in the text of an INFO reply.
std::string_view info_field(std::string_view info, std::string_view name);

struct SyncAnswer {
  bool full = false;
  // Empty if an old primary continues without naming one.
  std::string id;
  Offset offset = 0;
};
// Nothing unless it is +CONTINUE or +FULLRESYNC.
std::optional<SyncAnswer> parse_sync_answer(const Answer& answer);

}  // namespace baton::wire
