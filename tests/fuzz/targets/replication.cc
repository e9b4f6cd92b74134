// All that a primary sends to a replica: the answers to its handshake and to PSYNC, perhaps a
// snapshot, and then commands. At a blank line the replica takes over, and the commands after it
// are its clients'.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "fuzz/common/fuzz.h"
#include "fuzz/common/mutator.h"
#include "fuzz/data/contents.h"
#include "fuzz/data/data_node.h"
#include "fuzz/data/grammar.h"
#include "replication/replica/download.h"
#include "replication/replica/handshake.h"

namespace baton::fuzz {
namespace {

// Takes the steps of PrimaryLink, which cannot be had without a socket.
class Sync {
 public:
  Sync(const std::vector<std::string_view>& pieces, const StoreSettings& settings)
      : download_(settings, kMiB) {
    for (const std::string_view piece : pieces) {
      input_.append(piece);
      if (!done()) progress_ = read();
      if (!progress_) return;
    }
  }

  bool done() const { return progress_.value_or(false); }
  std::string_view stream() const { return input_.view(); }
  // Nothing if the primary has agreed to continue.
  const std::optional<rdb::Loaded>& snapshot() const { return snapshot_; }

 private:
  Result<bool> read() {
    if (auto greeted = handshake_.read(input_); !greeted.value_or(false)) return greeted;
    if (!answer_) {
      const auto peeked = wire::peek_answer(input_.view());
      if (!peeked) return peeked.failure();
      if (!*peeked) return false;
      answer_ = wire::parse_sync_answer(**peeked);
      if (!answer_) return fail("PSYNC was refused");
      BATON_CHECK(answer_->offset >= 0 && printable(answer_->id) == answer_->id);
      input_.consume((*peeked)->wire_size);
    }
    if (!answer_->full) return true;
    auto whole = download_.read(input_);
    if (whole.value_or(false)) snapshot_ = download_.loader().take();
    return whole;
  }

  Buffer input_;
  Buffer output_;
  Handshake handshake_{{}, "", output_};
  std::optional<wire::SyncAnswer> answer_;
  Download download_;
  std::optional<rdb::Loaded> snapshot_;
  Result<bool> progress_ = false;
};

// A replica obeys its primary up to strings of 4 GiB, which is more memory than a fuzzer has.
bool may_make_huge_string(Request request) {
  const auto is_named = [&](std::string_view name) { return same_word(request[0], name); };
  if (!is_named("setrange") && !is_named("setbit") && !is_named("bitfield")) return false;
  return std::ranges::any_of(request, [](std::string_view word) {
    return parse_int(word.substr(word.starts_with('#') ? 1 : 0)).value_or(0) > 10'000;
  });
}

// Commands such as SORT can multiply the data each time.
bool has_grown_large(Keyspace& keyspace) {
  size_t bytes = 0;
  for (size_t db = 0; db < keyspace.database_count(); ++db) {
    const auto& keys = keyspace.database(db).contents().keys();
    if (!keys.empty()) keys.for_each([&](const Entry& entry) { bytes += entry.memory(2); });
  }
  return bytes > 100 * kKiB;
}

void apply(DataNode& node, std::string_view stream) {
  Keyspace& keyspace = node.keyspace();
  for_each_request(stream, [&](Request request) {
    if (request.empty()) {
      keyspace.set_expiry_mode(ExpiryMode::kRemove);
      return true;
    }
    if (keyspace.expiry_mode() == ExpiryMode::kIgnore && may_make_huge_string(request)) return true;
    const uint64_t changes_before = keyspace.changes();
    node.run(request, stream.size() % 2 == 0 ? Protocol::kResp2 : Protocol::kResp3);
    keyspace.set_time(keyspace.now() + 400);
    return keyspace.changes() == changes_before || !has_grown_large(keyspace);
  });
}

// Adds a command, or replaces a line with one, most often near the end.
void change_a_line(std::string& input, Dice& dice) {
  const size_t from = input.size() - dice.below(1 + dice.below(1 + input.size()));
  const size_t start = std::min(input.find('\n', from), input.size() - 1) + 1;
  const size_t end =
      dice.percent(50) ? start : std::min(input.find('\n', start), input.size() - 1) + 1;
  input.replace(start, end - start, random_command(dice));
}

}  // namespace

bool check_input(std::string_view input) {
  const StoreSettings settings = tight_settings();
  const Sync whole({input}, settings);
  const Sync in_pieces(pieces_of(input), settings);
  BATON_CHECK(whole.done() == in_pieces.done());
  if (!whole.done()) return false;
  require_same("pieces do not change the stream", whole.stream(), in_pieces.stream());

  // The second node is sent what the first logs, and applies it later.
  DataNode node(settings, ExpiryMode::kIgnore);
  DataNode follower(settings, ExpiryMode::kIgnore);
  if (whole.snapshot()) {
    node.keyspace().adopt(whole.snapshot()->dataset);
    follower.keyspace().adopt(in_pieces.snapshot()->dataset);
  } else {
    node.run_all(kSampleData);
  }
  apply(node, whole.stream());
  follower.keyspace().set_time(node.keyspace().now() + 1000);
  follower.run_all(node.take_effects());
  require_same("what a node logs gives its data", describe(node.keyspace().dataset()),
               describe(follower.keyspace().dataset()));
  check_round_trip(node.keyspace().dataset());
  return true;
}

}  // namespace baton::fuzz

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  return baton::fuzz::mutate(baton::fuzz::change_a_line, data, size, most, seed);
}
