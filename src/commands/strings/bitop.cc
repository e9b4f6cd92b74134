#include <algorithm>
#include <vector>

#include "commands/call.h"

namespace baton {
namespace {

// Sources are combined a block at a time. A fixed size lets the compiler use vector instructions.
constexpr size_t kBlockWords = 32;
using Block = std::array<uint64_t, kBlockWords>;
using Sources = std::span<const std::string_view>;

// Past a string's end there are zeros.
Block block_at(std::string_view bytes, size_t offset) {
  if (offset + sizeof(Block) <= bytes.size()) return load<Block>(&bytes[offset]);
  Block block{};
  if (offset < bytes.size()) std::memcpy(block.data(), &bytes[offset], bytes.size() - offset);
  return block;
}

// For 64 places at once: what the first source has, and what the others have between them.
struct Tally {
  uint64_t first;
  uint64_t all;
  uint64_t any;
  uint64_t odd;
  uint64_t several;
};

// The compiler drops the parts of the tally that `kRule` does not use.
template <auto kRule>
void combine(Sources sources, std::span<char> result) {
  for (size_t offset = 0; offset < result.size(); offset += sizeof(Block)) {
    Block block = block_at(sources[0], offset);
    Block all;
    all.fill(UINT64_MAX);
    Block any{};
    Block odd{};
    Block several{};
    for (const std::string_view source : sources.subspan(1)) {
      const Block other = block_at(source, offset);
      for (size_t i = 0; i < kBlockWords; ++i) {
        several[i] |= any[i] & other[i];
        all[i] &= other[i];
        any[i] |= other[i];
        odd[i] ^= other[i];
      }
    }
    for (size_t i = 0; i < kBlockWords; ++i) {
      block[i] = kRule(Tally{block[i], all[i], any[i], odd[i], several[i]});
    }
    std::memcpy(&result[offset], block.data(), std::min(sizeof block, result.size() - offset));
  }
}

struct Operation {
  std::string_view name;
  void (*run)(Sources sources, std::span<char> result);
  size_t fewest_sources = 1;
};

constexpr auto kOperations = std::to_array<Operation>({
    {"AND", combine<[](Tally t) { return t.first & t.all; }>},
    {"OR", combine<[](Tally t) { return t.first | t.any; }>},
    {"XOR", combine<[](Tally t) { return t.first ^ t.odd; }>},
    {"NOT", combine<[](Tally t) { return ~t.first; }>},
    {"DIFF", combine<[](Tally t) { return t.first & ~t.any; }>, 2},
    {"DIFF1", combine<[](Tally t) { return ~t.first & t.any; }>, 2},
    {"ANDOR", combine<[](Tally t) { return t.first & t.any; }>, 2},
    {"ONE", combine<[](Tally t) { return (t.first ^ t.any) & ~t.several; }>},
});

void bitop(Call& call) {
  const auto name = call.args.next();
  const auto destination = call.args.next();
  const Request keys = call.args.rest();
  const auto* operation = std::ranges::find_if(
      kOperations, [&](const Operation& each) { return same_word(each.name, name); });
  if (operation == kOperations.end()) return call.reply.error(errors::kSyntax);
  if (operation->name == "NOT" && keys.size() != 1) {
    return call.reply.error("ERR BITOP NOT must be called with a single source key.");
  }
  if (keys.size() < operation->fewest_sources) {
    return call.reply.error("ERR BITOP {} must be called with at least two source keys.",
                            operation->name);
  }
  std::vector<std::string_view> sources;
  size_t size = 0;
  for (const auto key : keys) {
    const auto value = call.db.find<String>(key);
    if (call.bad_type(value)) return;
    size = std::max(size, sources.emplace_back(value.view()).size());
  }
  auto result = std::make_unique<String>();
  result->resize(size);
  operation->run(sources, result->bytes());
  call.db.store(destination, std::move(result), {.kind = EventClass::kString, .name = "set"});
  call.reply.integer(size);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"bitop", bitop, -4, kGrows, {key_at(2, kOverwrites), keys_from(3, kReads)},
     "(AND|OR|XOR|NOT|DIFF|DIFF1|ANDOR|ONE) destkey:key key...",
     "Combines strings bit by bit, and stores the result."},
});
// clang-format on

}  // namespace

Family bitop_commands() { return {"bitmap", category::kBitmap, kCommands}; }

}  // namespace baton
