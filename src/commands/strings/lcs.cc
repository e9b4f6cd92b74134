#include <algorithm>
#include <ranges>
#include <vector>

#include "commands/call.h"

namespace baton {
namespace {

// Bytes that follow one another in both strings.
struct Match {
  size_t in_a;
  size_t in_b;
  size_t length;
};

// The usual table of lengths for all pairs of prefixes, at one bit a cell: along a row the length
// grows by one or not at all. A row follows from the one above by a long addition, 64 cells at a
// time (Crochemore, Iliopoulos, Pinzon and Reid).
class LengthTable {
 public:
  LengthTable(std::string_view a, std::string_view b) : words_((b.size() + 63) / 64) {
    if (b.empty()) return;
    std::array<std::vector<uint64_t>, 256> places;
    for (const char byte : a) places[static_cast<uint8_t>(byte)].resize(words_);
    for (size_t j = 0; j < b.size(); ++j) {
      auto& of_byte = places[static_cast<uint8_t>(b[j])];
      if (!of_byte.empty()) of_byte[j / 64] |= uint64_t{1} << (j % 64);
    }
    level_.resize(a.size() * words_);
    for (size_t i = 0; i < a.size(); ++i) fill_row(i, places[static_cast<uint8_t>(a[i])]);
  }

  // Whether b[j] lengthens what b has in common with a, up to and including a[i].
  bool grows(size_t i, size_t j) const {
    return (level_[(i * words_) + (j / 64)] >> (j % 64) & 1) == 0;
  }

 private:
  void fill_row(size_t i, std::span<const uint64_t> equal) {
    unsigned __int128 sum = 0;
    for (size_t word = 0; word < words_; ++word) {
      const uint64_t above = i == 0 ? UINT64_MAX : level_[((i - 1) * words_) + word];
      sum = (sum >> 64) + above + (above & equal[word]);
      level_[(i * words_) + word] = static_cast<uint64_t>(sum) | (above & ~equal[word]);
    }
  }

  size_t words_;
  // A bit is set where the length stays level.
  std::vector<uint64_t> level_;
};

// From the last to the first. Of equally long subsequences this picks the one that Redis does.
std::vector<Match> find_matches(std::string_view a, std::string_view b) {
  const LengthTable table(a, b);
  std::vector<Match> matches;
  for (size_t i = a.size(), j = b.size(); i > 0 && j > 0;) {
    size_t length = 0;
    for (; i > 0 && j > 0 && a[i - 1] == b[j - 1]; --i, --j) ++length;
    if (length > 0) {
      matches.push_back({.in_a = i, .in_b = j, .length = length});
    } else {
      table.grows(i - 1, j - 1) ? --i : --j;
    }
  }
  return matches;
}

struct Options {
  explicit Options(Args& args) {
    while (args.more()) {
      if (args.take("IDX")) {
        indexes = true;
      } else if (args.take("LEN")) {
        length_only = true;
      } else if (args.take("WITHMATCHLEN")) {
        with_lengths = true;
      } else if (args.take("MINMATCHLEN", 1)) {
        shortest = static_cast<size_t>(std::max<int64_t>(args.integer(), 0));
      } else {
        args.fail(errors::kSyntax);
      }
    }
    if (indexes && length_only) {
      args.fail("ERR If you want both the length and indexes, please just use IDX.");
    }
  }

  bool indexes = false;
  bool length_only = false;
  bool with_lengths = false;
  size_t shortest = 0;
};

void reply_with_indexes(Reply& reply, std::vector<Match> matches, size_t length,
                        const Options& options) {
  std::erase_if(matches, [&](const Match& match) { return match.length < options.shortest; });
  reply.map(2);
  reply.bulk("matches");
  reply.array(matches.size());
  for (const Match& match : matches) {
    reply.array(options.with_lengths ? 3 : 2);
    for (const size_t start : {match.in_a, match.in_b}) {
      reply.array(2);
      reply.integer(start);
      reply.integer(start + match.length - 1);
    }
    if (options.with_lengths) reply.integer(match.length);
  }
  reply.bulk("len");
  reply.integer(length);
}

void lcs(Call& call) {
  const auto first = call.db.find<String>(call.args.next());
  const auto second = call.db.find<String>(call.args.next());
  if (first.wrong_type() || second.wrong_type()) {
    return call.reply.error("ERR The specified keys must contain string values");
  }
  const Options options(call.args);
  if (call.bad_args()) return;
  const std::string_view a = first.view();
  const std::string_view b = second.view();
  // This is Redis's limit, at four bytes a cell. It bounds the time taken as well as the table.
  if (a.size() + 1 > call.settings().proto_max_bulk_len / 4 / (b.size() + 1)) {
    return call.reply.error(
        "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
  }

  std::vector<Match> matches = find_matches(a, b);
  std::string common;
  for (const Match& match : std::views::reverse(matches)) {
    common += a.substr(match.in_a, match.length);
  }
  if (options.length_only) return call.reply.integer(common.size());
  if (!options.indexes) return call.reply.bulk(common);
  reply_with_indexes(call.reply, std::move(matches), common.size(), options);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"lcs", lcs, -3, kReadOnly, {keys_from(1, kReads, 1)},
     "key1:key key2:key [LEN] [IDX] [MINMATCHLEN min-match-len:int] [WITHMATCHLEN]",
     "Finds the longest subsequence that two strings share."},
});
// clang-format on

}  // namespace

Family lcs_commands() { return {"string", category::kString, kCommands}; }

}  // namespace baton
