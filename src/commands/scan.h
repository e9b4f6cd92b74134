#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "commands/call.h"

namespace baton {

// What SCAN, HSCAN, SSCAN and ZSCAN share: their options, their pacing and their reply.
//
//   Scan scan(call);                        // reads the cursor
//   while (call.args.more()) scan.take_option();
//   scan.run([&](uint64_t cursor) {
//     return set.scan(cursor, [&](auto member) { if (scan.offer(member)) scan.emit(member); });
//   });
class Scan {
 public:
  explicit Scan(Call& call);

  // Consumes MATCH or COUNT. Anything else is a syntax error.
  void take_option();
  // Replies. `step` visits a few elements and returns the next cursor, or 0 at the end.
  void run(FunctionRef<uint64_t(uint64_t cursor)> step);
  // The reply for a missing key.
  void finish_empty();

  // Counts an element as examined, and says whether it matches the pattern.
  bool offer(std::string_view name);
  void emit(std::string_view text);

 private:
  Call& call_;
  uint64_t cursor_ = 0;
  std::optional<std::string_view> pattern_;
  uint64_t count_ = 10;
  uint64_t examined_ = 0;
  size_t emitted_ = 0;
  Buffer elements_;
};

}  // namespace baton
