// Unions, intersections and differences. A plain set may take part, with scores of 1.

#include <algorithm>
#include <cmath>
#include <vector>

#include "commands/sorted_sets/common.h"
#include "store/types/set.h"

namespace baton {
namespace {

using namespace sorted_sets;

enum class Operation : uint8_t { kUnion, kIntersection, kDifference };
enum class Aggregate : uint8_t { kSum, kMin, kMax };

using Visitor = FunctionRef<bool(std::string_view member, double score)>;

// A set of either kind, or a missing key.
class Operand {
 public:
  explicit Operand(const Entry* entry) : sorted_(entry), plain_(entry) {}

  bool wrong_type() const { return sorted_.wrong_type() && plain_.wrong_type(); }
  size_t size() const {
    if (sorted_) return sorted_->size();
    return plain_ ? plain_->size() : 0;
  }

  std::optional<double> score(std::string_view member) const {
    if (sorted_) return sorted_->score(member);
    return plain_ && plain_->contains(member) ? std::optional(1.0) : std::nullopt;
  }

  // Goes on for as long as `visit` returns true.
  void walk(Visitor visit) const {
    if (sorted_) sorted_->for_each_while(sorted_->all(), Order::kAscending, visit);
    if (!plain_) return;
    bool wanted = true;
    uint64_t cursor = 0;
    do {
      cursor = plain_->scan(cursor,
                            [&](std::string_view member) { wanted = wanted && visit(member, 1); });
    } while (wanted && cursor != 0);
  }

  double weight = 1;

 private:
  Found<SortedSet> sorted_;
  Found<Set> plain_;
};

using Operands = std::vector<Operand>;

double zero_if_nan(double score) { return std::isnan(score) ? 0 : score; }

double combine(Aggregate aggregate, double total, double score) {
  if (aggregate == Aggregate::kSum) return zero_if_nan(total + score);
  return aggregate == Aggregate::kMin ? std::min(total, score) : std::max(total, score);
}

void insert(ScoreTable& table, const HashedKey& member, double score) {
  table.insert(ScoredMember::make(member.text, score), member.hash);
}

// Floating-point sums depend on their order. This is the one that Redis adds in, so a replica that
// runs the same command gets the same bits.
void sort_by_size(Operands& operands) { std::ranges::stable_sort(operands, {}, &Operand::size); }

ScoreTable unite(Operands operands, Aggregate aggregate) {
  sort_by_size(operands);
  ScoreTable result;
  for (const Operand& operand : operands) {
    operand.walk([&](const HashedKey& member, double score) {
      score = zero_if_nan(score * operand.weight);
      if (ScoredMember* known = result.find(member)) {
        known->set_score(combine(aggregate, known->score(), score));
      } else {
        insert(result, member, score);
      }
      return true;
    });
  }
  return result;
}

void walk_intersection(Operands operands, Aggregate aggregate, Visitor visit) {
  sort_by_size(operands);
  operands.front().walk([&](std::string_view member, double first_score) {
    double total = zero_if_nan(first_score * operands.front().weight);
    for (const Operand& other : std::span(operands).subspan(1)) {
      const auto score = other.score(member);
      if (!score) return true;
      total = combine(aggregate, total, *score * other.weight);
    }
    return visit(member, total);
  });
}

// Walks whichever of the two is smaller.
void subtract(ScoreTable& table, const Operand& operand) {
  if (operand.size() <= table.size()) {
    return operand.walk([&](const HashedKey& member, double /*score*/) {
      if (ScoredMember* known = table.find(member)) table.erase(known, member.hash);
      return true;
    });
  }
  std::vector<ScoredMember*> shared;
  table.for_each([&](ScoredMember& member) {
    if (operand.score(member.key())) shared.push_back(&member);
  });
  for (ScoredMember* member : shared) table.erase(member, hash_bytes(member->key()));
}

ScoreTable compute(Operation operation, Operands operands, Aggregate aggregate) {
  if (operation == Operation::kUnion) return unite(std::move(operands), aggregate);
  ScoreTable result;
  const auto keep = [&](std::string_view member, double score) {
    insert(result, member, score);
    return true;
  };
  if (operation == Operation::kIntersection) {
    walk_intersection(std::move(operands), aggregate, keep);
  } else {
    operands.front().walk(keep);
    for (const Operand& other : std::span(operands).subspan(1)) subtract(result, other);
  }
  return result;
}

Operands read_operands(Call& call) {
  Args& args = call.args;
  const int64_t count = args.integer();
  if (count < 1) {
    args.fail(fmt::format("ERR at least 1 input key is needed for '{}' command", call.spec.name));
  }
  Operands operands;
  if (args.failed()) return operands;
  for (const auto key : args.next(static_cast<size_t>(count))) {
    if (!operands.emplace_back(call.db.find(key)).wrong_type()) continue;
    args.fail(errors::kWrongType);
    break;
  }
  return operands;
}

Aggregate read_aggregate(Args& args) {
  if (args.take("MIN")) return Aggregate::kMin;
  if (args.take("MAX")) return Aggregate::kMax;
  if (!args.take("SUM")) args.fail(errors::kSyntax);
  return Aggregate::kSum;
}

void run(Call& call, Operation operation, std::optional<std::string_view> destination) {
  Args& args = call.args;
  Operands operands = read_operands(call);
  const bool combines = operation != Operation::kDifference;
  Aggregate aggregate = Aggregate::kSum;
  bool with_scores = false;
  while (args.more()) {
    if (combines && args.take("WEIGHTS", operands.size())) {
      for (Operand& operand : operands)
        operand.weight = args.real("ERR weight value is not a float");
    } else if (combines && args.take("AGGREGATE", 1)) {
      aggregate = read_aggregate(args);
    } else if (!destination && args.take("WITHSCORES")) {
      with_scores = true;
    } else {
      args.fail(errors::kSyntax);
    }
  }
  if (call.bad_args()) return;
  ScoreTable members = compute(operation, std::move(operands), aggregate);
  if (destination)
    return store_result(call, *destination, std::move(members), event(call.spec.name));
  const SortedSet result(std::move(members));
  reply_with_members(call.reply, result, result.all(), Order::kAscending, with_scores);
}

template <Operation kOperation>
void list(Call& call) {
  run(call, kOperation, std::nullopt);
}

template <Operation kOperation>
void keep(Call& call) {
  run(call, kOperation, call.args.next());
}

void zintercard(Call& call) {
  Operands operands = read_operands(call);
  size_t limit = 0;
  while (call.args.take("LIMIT", 1)) limit = call.args.count("ERR LIMIT can't be negative");
  call.args.expect_end();
  if (call.bad_args()) return;
  size_t count = 0;
  walk_intersection(
      std::move(operands), Aggregate::kSum,
      [&](std::string_view /*member*/, double /*score*/) { return ++count != limit; });
  call.reply.integer(count);
}

constexpr std::array<KeySpec, 3> kReadKeys = {keys_counted_at(1, kReads)};
constexpr std::array<KeySpec, 3> kStoreKeys = {key_at(1, kOverwrites), keys_counted_at(2, kReads)};
constexpr std::string_view kListSyntax =
    "numkeys:int key... [WEIGHTS weight:float...] [AGGREGATE (SUM|MIN|MAX)] [WITHSCORES]";
constexpr std::string_view kStoreSyntax =
    "destination:key numkeys:int key... [WEIGHTS weight:float...] [AGGREGATE (SUM|MIN|MAX)]";

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"zunion", list<Operation::kUnion>, -3, kReadOnly, kReadKeys,
     kListSyntax, "Lists the members that are in any of the sets, combining their scores."},
    {"zunionstore", keep<Operation::kUnion>, -4, kGrows, kStoreKeys,
     kStoreSyntax, "Stores the members that are in any of the sets, combining their scores."},
    {"zinter", list<Operation::kIntersection>, -3, kReadOnly, kReadKeys,
     kListSyntax, "Lists the members that are in all of the sets, combining their scores."},
    {"zinterstore", keep<Operation::kIntersection>, -4, kGrows, kStoreKeys,
     kStoreSyntax, "Stores the members that are in all of the sets, combining their scores."},
    {"zintercard", zintercard, -3, kReadOnly, kReadKeys,
     "numkeys:int key... [LIMIT limit:int]", "Counts the members that are in all of the sets."},
    {"zdiff", list<Operation::kDifference>, -3, kReadOnly, kReadKeys,
     "numkeys:int key... [WITHSCORES]", "Lists the members that only the first set has."},
    {"zdiffstore", keep<Operation::kDifference>, -4, kGrows, kStoreKeys,
     "destination:key numkeys:int key...", "Stores the members that only the first set has."},
});
// clang-format on

}  // namespace

Family sorted_set_algebra_commands() { return family(kCommands); }

}  // namespace baton
