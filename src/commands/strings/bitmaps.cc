#include <algorithm>

#include "commands/call.h"
#include "commands/strings/bit_offset.h"
#include "commands/strings/bits.h"

namespace baton {
namespace {

void setbit(Call& call) {
  const auto key = call.args.next();
  const uint64_t offset = read_bit_offset(call);
  const auto bit =
      static_cast<uint64_t>(call.args.integer(0, 1, "ERR bit is not an integer or out of range"));
  if (call.bad_args()) return;
  auto value = call.db.edit<String>(key);
  if (call.bad_type(value)) return;
  String& string = value.mutate();
  const uint64_t old = bits::read(string.view(), offset, 1);
  const bool grows = offset / 8 >= string.size();
  if (grows) string.resize((offset / 8) + 1);
  bits::write(string.bytes(), offset, 1, bit);
  value.conclude(grows || old != bit, {.kind = EventClass::kString, .name = "setbit"});
  call.reply.integer(old);
}

void getbit(Call& call) {
  const auto key = call.args.next();
  const uint64_t offset = read_bit_offset(call);
  if (call.bad_args()) return;
  const auto value = call.db.find<String>(key);
  if (!call.bad_type(value)) call.reply.integer(bits::read(value.view(), offset, 1));
}

// The part of a string that a command names. Negative positions count from the end.
struct Span {
  void read_unit(std::string_view word, Args& args) {
    in_bits = same_word(word, "BIT");
    if (!in_bits && !same_word(word, "BYTE")) args.fail(errors::kSyntax);
  }

  // Nothing if it is empty.
  std::optional<bits::Range> within(std::string_view bytes) const {
    const int64_t size = std::ssize(bytes) * (in_bits ? 8 : 1);
    const int64_t from = std::max<int64_t>(first < 0 ? first + size : first, 0);
    const int64_t to = std::min(std::max<int64_t>(last < 0 ? last + size : last, 0), size - 1);
    if (from > to) return std::nullopt;
    const uint64_t unit = in_bits ? 1 : 8;
    return bits::Range{.first = static_cast<uint64_t>(from) * unit,
                       .last = (static_cast<uint64_t>(to + 1) * unit) - 1};
  }

  int64_t first = 0;
  int64_t last = -1;
  bool in_bits = false;
};

void bitcount(Call& call) {
  Args& args = call.args;
  const auto value = call.db.find<String>(args.next());
  if (call.bad_type(value)) return;
  if (!value) return call.reply.integer(0);
  if (args.remaining() == 1 || args.remaining() > 3) args.fail(errors::kSyntax);
  Span span;
  if (args.more()) span = {.first = args.integer(), .last = args.integer()};
  if (call.bad_args()) return;
  if (span.first < 0 && span.first > span.last) return call.reply.integer(0);
  if (args.more()) span.read_unit(args.next(), args);
  if (call.bad_args()) return;
  const auto range = span.within(value.view());
  call.reply.integer(range ? bits::count_ones(value.view(), *range) : 0);
}

void bitpos(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const int64_t bit = args.integer();
  if (bit != 0 && bit != 1) args.fail("ERR The bit argument must be 1 or 0.");
  if (call.bad_args()) return;
  const auto value = call.db.find<String>(key);
  if (call.bad_type(value)) return;
  if (!value) return call.reply.integer(bit == 1 ? -1 : 0);
  if (args.remaining() > 3) args.fail(errors::kSyntax);
  Span span;
  if (args.more()) span.first = args.integer();
  if (args.remaining() == 2) span.read_unit(args.all().back(), args);
  const bool has_end = args.more();
  if (has_end) span.last = args.integer();
  if (call.bad_args()) return;

  const auto range = span.within(value.view());
  if (!range) return call.reply.integer(-1);
  const auto found = bits::find(value.view(), *range, bit == 1);
  if (found) return call.reply.integer(*found);
  // Without an end, the string goes on in zeros.
  bit == 0 && !has_end ? call.reply.integer(range->last + 1) : call.reply.integer(-1);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"setbit", setbit, 4, kGrows, {key_at(1, kReadsAndUpdates)},
     "key offset:int value:int", "Sets one bit of a string, and returns what it was."},
    {"getbit", getbit, 3, kReadOnly | kFast, {key_at(1, kReads)},
     "key offset:int", "Returns one bit of a string."},
    {"bitcount", bitcount, -2, kReadOnly, {key_at(1, kReads)},
     "key [start:int end:int [BYTE|BIT]]", "Counts the bits that are set."},
    {"bitpos", bitpos, -3, kReadOnly, {key_at(1, kReads)},
     "key bit:int [start:int [end:int [BYTE|BIT]]]", "Finds the first bit that is set, or clear."},
});
// clang-format on

}  // namespace

Family bitmap_commands() { return {"bitmap", category::kBitmap, kCommands}; }

}  // namespace baton
