#include <algorithm>

#include "commands/call.h"
#include "store/types/hyperloglog/self_test.h"
#include "store/types/hyperloglog/sketch.h"
#include "store/types/hyperloglog/sparse.h"

namespace baton {
namespace {

constexpr Event kAddEvent{.kind = EventClass::kString, .name = "pfadd"};
constexpr std::string_view kDamaged = "INVALIDOBJ Corrupted HLL object detected";

// As Call::bad_type(), and also refuses a string that is no sketch.
template <class Lookup>
bool bad_sketch(Call& call, const Lookup& value) {
  if (call.bad_type(value)) return true;
  if (!value || hll::is_sketch(value.view())) return false;
  call.reply.error("WRONGTYPE Key is not a valid HyperLogLog string value.");
  return true;
}

// Damage may come to light halfway through a change, so commands work on a copy.
std::string copy_of(const Edit<String>& value) {
  return value ? std::string(value.view()) : hll::empty_sketch();
}

void assign(Edit<String>& value, std::string_view sketch) {
  String& stored = value.mutate();
  stored.resize(sketch.size());
  stored.write(0, sketch);
}

void announce_change(Edit<String>& value) {
  hll::mark_count_stale(value.mutate().bytes());
  value.notify(kAddEvent);
}

// Dense registers cannot be damaged, and are changed where they are.
bool add_to_dense(Edit<String>& value, Request elements) {
  bool changed = false;
  for (const auto element : elements) {
    const auto [index, rank] = hll::observe(element);
    if (hll::dense_register(value.view(), index) >= rank) continue;
    hll::set_dense_register(value.mutate().bytes(), index, rank);
    changed = true;
  }
  return changed;
}

std::optional<bool> add_to_sparse(Edit<String>& value, Request elements, size_t most_bytes) {
  std::string sketch = copy_of(value);
  bool changed = !value;
  for (const auto element : elements) {
    const auto rose = hll::raise(sketch, hll::observe(element), most_bytes);
    if (!rose) return std::nullopt;
    changed |= *rose;
  }
  if (changed) assign(value, sketch);
  return changed;
}

void pfadd(Call& call) {
  auto value = call.db.edit<String>(call.args.next());
  if (bad_sketch(call, value)) return;
  const Request elements = call.args.rest();
  const auto changed = value && hll::is_dense(value.view())
                           ? add_to_dense(value, elements)
                           : add_to_sparse(value, elements, call.settings().hll_sparse_max_bytes);
  if (!changed) return call.reply.error(kDamaged);
  if (*changed) announce_change(value);
  call.reply.integer(*changed);
}

struct Union {
  hll::Registers registers{};
  bool any_dense = false;
};

// Of all the keys in the request. Nothing if it has replied with an error.
std::optional<Union> unite(Call& call) {
  Union all;
  for (const auto key : call.args.rest()) {
    const auto value = call.db.find<String>(key);
    if (bad_sketch(call, value)) return std::nullopt;
    if (!value) continue;
    all.any_dense |= hll::is_dense(value.view());
    if (!hll::merge_into(all.registers, value.view())) {
      call.reply.error(kDamaged);
      return std::nullopt;
    }
  }
  return all;
}

void count_one(Call& call, std::string_view key) {
  const auto value = call.db.find<String>(key);
  if (bad_sketch(call, value)) return;
  if (!value) return call.reply.integer(0);
  if (const auto cached = hll::cached_count(value.view())) return call.reply.integer(*cached);
  const auto count = hll::count(value.view());
  if (!count) return call.reply.error(kDamaged);
  call.reply.integer(*count);
  // The cache is part of the value, which may not change on a replica or during a pause.
  if (call.keyspace.expiry_mode() == ExpiryMode::kHide) return;
  hll::cache_count(call.db.edit<String>(key).mutate().bytes(), *count);
}

void pfcount(Call& call) {
  if (call.args.remaining() == 1) return count_one(call, call.args.next());
  if (const auto all = unite(call)) {
    call.reply.integer(hll::estimate(hll::histogram_of(all->registers)));
  }
}

void pfmerge(Call& call) {
  const auto all = unite(call);
  if (!all) return;
  auto value = call.db.edit<String>(call.args[1]);
  std::string sketch = copy_of(value);
  bool sound = !all->any_dense || hll::make_dense(sketch);
  for (size_t index = 0; sound && index < hll::kRegisters; ++index) {
    const hll::Observation seen{.index = index, .rank = all->registers[index]};
    sound = seen.rank == 0 ||
            hll::raise(sketch, seen, call.settings().hll_sparse_max_bytes).has_value();
  }
  if (!sound) return call.reply.error(kDamaged);
  assign(value, sketch);
  announce_change(value);
  call.reply.ok();
}

void describe_runs(Call& call, std::string_view sketch) {
  if (hll::is_dense(sketch)) return call.reply.error("ERR HLL encoding is not sparse");
  std::vector<std::string> pieces;
  const auto describe = [&](size_t /*first*/, const hll::Run& run) {
    pieces.push_back(run.rank != 0 ? fmt::format("v:{},{}", run.rank, run.length)
                                   : fmt::format("{}:{}", run.size == 1 ? 'z' : 'Z', run.length));
  };
  if (!hll::for_each_run(sketch.substr(hll::kHeaderBytes), describe)) {
    return call.reply.error(kDamaged);
  }
  call.reply.bulk(join(pieces, " "));
}

void pfdebug(Call& call) {
  const auto action = call.args.next();
  auto value = call.db.edit<String>(call.args.next());
  if (bad_sketch(call, value)) return;
  if (!value) return call.reply.error("ERR The specified key does not exist");
  const bool was_dense = hll::is_dense(value.view());
  if (same_word(action, "ENCODING")) return call.reply.status(was_dense ? "dense" : "sparse");
  if (same_word(action, "DECODE")) return describe_runs(call, value.view());
  if (!same_word(action, "TODENSE") && !same_word(action, "GETREG")) {
    return call.reply.error("ERR Unknown PFDEBUG subcommand '{}'", action);
  }

  std::string sketch = copy_of(value);
  if (!hll::make_dense(sketch)) return call.reply.error(kDamaged);
  if (!was_dense) assign(value, sketch);
  if (same_word(action, "TODENSE")) return call.reply.integer(!was_dense);
  call.reply.array(hll::kRegisters);
  for (size_t i = 0; i < hll::kRegisters; ++i) call.reply.integer(hll::dense_register(sketch, i));
}

void pfselftest(Call& call) {
  const auto result = hll::self_test();
  result ? call.reply.ok() : call.reply.error("TESTFAILED {}", result.message());
}

constexpr KeyUse kReadsAndCaches = key_use::kRw | key_use::kAccess;

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"pfadd", pfadd, -2, kGrows | kFast, {key_at(1, kInserts)},
     "key [element...]", "Adds elements to a HyperLogLog sketch."},
    {"pfcount", pfcount, -2, kReadOnly | kMayReplicate, {keys_from(1, kReadsAndCaches)},
     "key...", "Estimates how many different elements some sketches have seen."},
    {"pfmerge", pfmerge, -2, kGrows, {key_at(1, kInserts | key_use::kAccess), keys_from(2, kReads)},
     "destkey:key [sourcekey:key...]", "Adds to a sketch all that others have seen."},
    {"pfdebug", pfdebug, 3, kGrows | kAdmin, {key_at(2, kReadsAndCaches)},
     "(GETREG|DECODE|ENCODING|TODENSE) key", "Shows how a sketch is stored, or makes it dense."},
    {"pfselftest", pfselftest, 1, kAdmin, {},
     "", "Checks the storage and the accuracy of sketches."},
});
// clang-format on

}  // namespace

Family hyperloglog_commands() { return {"hyperloglog", category::kHyperLogLog, kCommands}; }

}  // namespace baton
