#pragma once

#include <cstdint>

#include "commands/call.h"

namespace baton {

// Reads an offset that lies within the longest string allowed. With a `field_width`, "#3" stands
// for three times that.
inline uint64_t read_bit_offset(Call& call, unsigned field_width = 0) {
  std::string_view text = call.args.next();
  const bool scaled = field_width != 0 && text.starts_with('#');
  if (scaled) text.remove_prefix(1);
  const int64_t offset =
      checked_multiply(parse_int(text).value_or(-1), scaled ? field_width : 1).value_or(-1);
  // What a primary accepted is never too far, whatever the limit is here.
  const bool replaying = call.keyspace.expiry_mode() == ExpiryMode::kIgnore;
  const uint64_t longest = replaying ? UINT32_MAX : call.settings().proto_max_bulk_len;
  if (offset >= 0 && static_cast<uint64_t>(offset) / 8 < longest) {
    return static_cast<uint64_t>(offset);
  }
  call.args.fail("ERR bit offset is not an integer or out of range");
  return 0;
}

}  // namespace baton
