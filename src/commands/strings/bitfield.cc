#include <algorithm>
#include <vector>

#include "commands/call.h"
#include "commands/strings/bit_offset.h"
#include "commands/strings/bits.h"

namespace baton {
namespace {

// Holds the sum of any field and any increment.
using Wide = __int128;

enum class Overflow : uint8_t { kWrap, kSaturate, kFail };

// From "i1" to "i64", or from "u1" to "u63".
struct IntegerType {
  Wide min() const { return is_signed ? -max() - 1 : 0; }
  Wide max() const { return (Wide{1} << (is_signed ? width - 1 : width)) - 1; }
  // The value that the low bits of `bits` stand for.
  int64_t wrap(uint64_t bits) const {
    const uint64_t on_top = bits << (64 - width);
    return is_signed ? static_cast<int64_t>(on_top) >> (64 - width)
                     : static_cast<int64_t>(on_top >> (64 - width));
  }
  std::optional<int64_t> fit(Wide value, Overflow overflow) const {
    const Wide nearest = std::clamp(value, min(), max());
    if (nearest == value || overflow == Overflow::kSaturate) return static_cast<int64_t>(nearest);
    if (overflow == Overflow::kFail) return std::nullopt;
    return wrap(static_cast<uint64_t>(value));
  }

  bool is_signed = false;
  unsigned width = 1;
};

struct Step {
  enum class Action : uint8_t { kGet, kSet, kIncrease };

  int64_t read(std::string_view bytes) const {
    return type.wrap(bits::read(bytes, offset, type.width));
  }
  // What it would write, if there were room. Redis takes some negative values as too large rather
  // than too small, and a replica has to saturate the way its primary did.
  Wide target(int64_t old) const {
    if (action == Action::kIncrease) return Wide{old} + operand;
    const bool as_unsigned =
        !type.is_signed || (type.width < 64 && type.max() - operand > INT64_MAX);
    return as_unsigned ? Wide{static_cast<uint64_t>(operand)} : Wide{operand};
  }

  Action action;
  Overflow overflow;
  IntegerType type;
  uint64_t offset = 0;
  int64_t operand = 0;
};

IntegerType read_type(Args& args) {
  const std::string_view text = args.next();
  const bool is_signed = text.starts_with('i');
  const int64_t width =
      is_signed || text.starts_with('u') ? parse_int(text.substr(1)).value_or(0) : 0;
  if (width >= 1 && width <= (is_signed ? 64 : 63)) {
    return {.is_signed = is_signed, .width = static_cast<unsigned>(width)};
  }
  args.fail(
      "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but "
      "i64 is.");
  return {};
}

Overflow read_overflow(Args& args) {
  if (args.take("SAT")) return Overflow::kSaturate;
  if (args.take("FAIL")) return Overflow::kFail;
  if (!args.take("WRAP")) args.fail("ERR Invalid OVERFLOW type specified");
  return Overflow::kWrap;
}

Step::Action read_action(Args& args) {
  if (args.take("SET", 3)) return Step::Action::kSet;
  if (args.take("INCRBY", 3)) return Step::Action::kIncrease;
  if (!args.take("GET", 2)) args.fail(errors::kSyntax);
  return Step::Action::kGet;
}

std::vector<Step> read_steps(Call& call) {
  Args& args = call.args;
  std::vector<Step> steps;
  steps.reserve(args.remaining() / 3);
  Overflow overflow = Overflow::kWrap;
  while (args.more()) {
    if (args.take("OVERFLOW", 1)) {
      overflow = read_overflow(args);
      continue;
    }
    Step step{.action = read_action(args), .overflow = overflow, .type = read_type(args)};
    step.offset = read_bit_offset(call, step.type.width);
    if (step.action != Step::Action::kGet) step.operand = args.integer();
    steps.push_back(step);
  }
  return steps;
}

// How long a string must be for all the writes, whether or not they will overflow.
size_t size_written(std::span<const Step> steps) {
  size_t size = 0;
  for (const Step& step : steps) {
    if (step.action == Step::Action::kGet) continue;
    size = std::max(size, (step.offset + step.type.width + 7) / 8);
  }
  return size;
}

void run_reads(Call& call, std::string_view key, std::span<const Step> steps) {
  const auto value = call.db.find<String>(key);
  if (call.bad_type(value)) return;
  call.reply.array(steps.size());
  for (const Step& step : steps) call.reply.integer(step.read(value.view()));
}

void run_writes(Call& call, std::string_view key, std::span<const Step> steps, size_t size) {
  auto value = call.db.edit<String>(key);
  if (call.bad_type(value)) return;
  String& string = value.mutate();
  const bool grows = size > string.size();
  if (grows) string.resize(size);
  bool wrote = false;
  call.reply.array(steps.size());
  for (const Step& step : steps) {
    const int64_t old = step.read(string.view());
    if (step.action == Step::Action::kGet) {
      call.reply.integer(old);
    } else if (const auto result = step.type.fit(step.target(old), step.overflow)) {
      bits::write(string.bytes(), step.offset, step.type.width, static_cast<uint64_t>(*result));
      wrote |= grows || *result != old;
      call.reply.integer(step.action == Step::Action::kSet ? old : *result);
    } else {
      call.reply.null();
    }
  }
  // Growth alone has no event, but it is a change.
  if (wrote || !grows) value.conclude(wrote, {.kind = EventClass::kString, .name = "setbit"});
}

void bitfield(Call& call) {
  const auto key = call.args.next();
  const std::vector<Step> steps = read_steps(call);
  if (call.bad_args()) return;
  const size_t size = size_written(steps);
  if (size == 0) return run_reads(call, key, steps);
  if ((call.spec.flags & kReadOnly) != 0) {
    return call.reply.error("ERR BITFIELD_RO only supports the GET subcommand");
  }
  run_writes(call, key, steps, size);
}

// BITFIELD needs the right to write only if it may do more than GET.
void find_bitfield_keys(Request request, KeyVisitor visit) {
  Args args(request, 2);
  while (args.more()) {
    if (args.take("GET", 2)) {
      args.next(2);
    } else if (args.take("OVERFLOW", 1)) {
      args.next();
    } else {
      return visit(1, kReadsAndUpdates);
    }
  }
  visit(1, kReads);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"bitfield", bitfield, -2, kGrows, {key_at(1, kReadsAndUpdates | key_use::kVariable)},
     "key [(GET encoding offset:int|[OVERFLOW (WRAP|SAT|FAIL)] "
     "(SET encoding offset:int value:int|INCRBY encoding offset:int increment:int))...]",
     "Reads and writes integers of any width within a string.", find_bitfield_keys},
    {"bitfield_ro", bitfield, -2, kReadOnly | kFast, {key_at(1, kReads)},
     "key [(GET encoding offset:int)...]", "Reads integers of any width within a string."},
});
// clang-format on

}  // namespace

Family bitfield_commands() { return {"bitmap", category::kBitmap, kCommands}; }

}  // namespace baton
