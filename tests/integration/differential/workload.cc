#include "integration/differential/workload.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/numbers.h"
#include "base/text.h"
#include "support/failure.h"

namespace baton::test {
namespace {

// Enough draws from a rule to meet every command that it names.
constexpr int kSamples = 200;
constexpr int kMostAttempts = 10000;

size_t weight_of(const Rule& rule) {
  if ((rule.flags & kOften) != 0) return 100;
  return (rule.flags & kSeldom) != 0 ? 1 : 20;
}

// It adds no number, so a command whose words keep their places gets none that its rule lacks.
void mangle(Words& command, Dice& dice, bool keep_places) {
  static constexpr std::array kJunk = {"junk", "", "1x", "NX"};
  const size_t place = 1 + dice.below(command.size());
  const auto word = command.begin() + static_cast<ptrdiff_t>(place);
  if (word == command.end()) {
    command.emplace_back(dice.pick(kJunk));
    return;
  }
  const size_t other = 1 + dice.below(command.size() - 1);
  switch (dice.below(keep_places ? 3 : 7)) {
    case 0: command.resize(place); break;
    case 1: *word = dice.pick(kJunk); break;
    case 2:
      for (std::string& each : command) each = to_lower(each);
      break;
    case 3: command.erase(word); break;
    case 4: command.insert(word, dice.pick(kJunk)); break;
    case 5: command.insert(word, std::string(command[other])); break;
    default: std::swap(*word, command[other]);
  }
}

void wrap(Step& step, std::initializer_list<Words> before, std::initializer_list<Words> after) {
  Step wrapped;
  for (const Words& command : before) wrapped.push_back({command});
  wrapped.insert(wrapped.end(), step.begin(), step.end());
  for (const Words& command : after) wrapped.push_back({command});
  step = std::move(wrapped);
}

uint64_t number_from_environment(const char* name, uint64_t otherwise) {
  const char* text = std::getenv(name);
  if (text == nullptr) return otherwise;
  const auto number = parse_uint(text);
  if (!number) throw Failure(fmt::format("{} is {}, which is not a number", name, quote(text)));
  return *number;
}

}  // namespace

Workload::Workload(WorkloadOptions options) : options_(std::move(options)) {
  stock_.key_kinds = {"string"};
  for (const Generator* generator : Generator::all()) {
    for (const Rule& rule : generator->rules) add(*generator, rule);
  }
  if (sources_.empty()) throw Failure("no family or command is named " + join(options_.only, ","));
  start(0);
}

void Workload::add(const Generator& generator, const Rule& rule) {
  Source source{.generator = &generator, .rule = &rule};
  for (const std::string_view text : split(rule.pattern, ';')) {
    source.commands.push_back(Pattern::parse(text, generator.terms));
  }
  for (int i = 0; i < kSamples; ++i) {
    Draft draft{.dice = dice_, .stock = stock_};
    Words command;
    source.commands[0].draw(draft, command);
    source.names.insert(to_lower(command.at(0)));
    if (command.size() > 1) source.names.insert(to_lower(command[0] + "|" + command[1]));
  }
  const auto selects = [&](const std::string& name) {
    return name == generator.family || source.names.contains(name);
  };
  if (options_.only.empty() || std::ranges::any_of(options_.only, selects)) {
    sources_.push_back(std::move(source));
  }
}

std::set<std::string> Workload::command_names() const {
  std::set<std::string> names;
  for (const Source& source : sources_) names.insert(source.names.begin(), source.names.end());
  return names;
}

void Workload::start(uint64_t seed) {
  dice_ = Dice(seed);
  std::set<const Generator*> favoured;
  for (size_t n = dice_.below(4); n > 0; --n) favoured.insert(dice_.pick(sources_).generator);
  std::set<std::string> kinds = {"string"};
  weight_sums_.clear();
  size_t sum = 0;
  for (const Source& source : sources_) {
    sum += weight_of(*source.rule) * (favoured.contains(source.generator) ? 8 : 1);
    weight_sums_.push_back(sum);
    for (const Pattern& command : source.commands) command.collect_key_kinds(kinds);
  }
  stock_ = {.key_kinds = {kinds.begin(), kinds.end()}};
}

std::vector<Words> Workload::settings() {
  struct Limit {
    const char* name;
    std::array<int, 4> usual_and_others;
  };
  static constexpr auto kLimits = std::to_array<Limit>({
      {"hash-max-listpack-entries", {512, 0, 4, 8}},
      {"hash-max-listpack-value", {64, 1, 8, 64}},
      {"list-max-listpack-size", {-2, -1, 1, 4}},
      {"set-max-intset-entries", {512, 0, 4, 8}},
      {"set-max-listpack-entries", {128, 0, 4, 8}},
      {"set-max-listpack-value", {64, 1, 8, 64}},
      {"zset-max-listpack-entries", {128, 0, 4, 8}},
      {"zset-max-listpack-value", {64, 1, 8, 64}},
      {"stream-node-max-entries", {100, 1, 3, 8}},
      {"hll-sparse-max-bytes", {3000, 0, 40, 200}},
  });
  const bool usual = dice_.percent(40);
  std::vector<Words> commands;
  for (const Limit& limit : kLimits) {
    const int value = usual ? limit.usual_and_others[0] : dice_.pick(limit.usual_and_others);
    commands.push_back(words("CONFIG", "SET", limit.name, value));
  }
  return commands;
}

Step Workload::next() {
  Step step;
  if (dice_.percent(4)) {
    draw_transaction(step);
  } else if (dice_.percent(2)) {
    // Without this, keys that were given the wrong type would keep it.
    step.push_back({{"DEL", any_key()}});
  } else {
    draw_any(step);
  }
  return step;
}

void Workload::draw_transaction(Step& step) {
  if (dice_.percent(40)) {
    step.push_back({{"WATCH", any_key(), any_key(), any_key()}});
    draw_any(step, kAlone);
  }
  step.push_back({{"MULTI"}});
  for (size_t n = dice_.below(6); n > 0; --n) draw_any(step, kAlone);
  step.push_back({{dice_.percent(5) ? "DISCARD" : "EXEC"}});
}

void Workload::draw_any(Step& step, RuleFlags ruled_out) {
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    const Source& source = choose();
    if ((source.rule->flags & ruled_out) == 0 && draw(source, step)) return;
  }
  throw Failure("the chosen rules give no command that can be sent");
}

const Workload::Source& Workload::choose() {
  const auto found = std::ranges::upper_bound(weight_sums_, dice_.below(weight_sums_.back()));
  return sources_[static_cast<size_t>(found - weight_sums_.begin())];
}

bool Workload::draw(const Source& source, Step& step) {
  const Rule& rule = *source.rule;
  const bool undone = (rule.flags & kUndone) != 0;
  Draft draft{.dice = dice_, .stock = stock_, .numeric = dice_.percent(25)};
  Words& first = draft.first_command;
  source.commands[0].draw(draft, first);
  const bool mangled = (rule.flags & kIntact) == 0 && dice_.percent(8);
  if (mangled) mangle(first, dice_, draft.keeps_places || undone);
  Step drawn = {{.command = first, .comparison = rule.comparison}};
  for (size_t i = 1; i < source.commands.size(); ++i) {
    source.commands[i].draw(draft, drawn.emplace_back().command);
  }
  if (draft.newer && !options_.newer) return false;
  const auto is_avoided = [&](const Order& order) {
    return contains(to_resp(order.command), avoided_);
  };
  if (!avoided_.empty() && std::ranges::any_of(drawn, is_avoided)) return false;

  if (undone && options_.undo && first.size() > 1) {
    const std::string& key = mangled || draft.keys.empty() ? first[1] : draft.keys[0];
    wrap(drawn, {{"COPY", key, "saved"}}, {{"DEL", key}, {"COPY", "saved", key}, {"DEL", "saved"}});
  } else if (!draft.keys.empty() && dice_.percent(1)) {
    // The command meets an expired key, which must not outlast the step.
    const std::string& key = dice_.pick(draft.keys);
    wrap(drawn, {{"SET", key, kPlantedValue, "PXAT", "1"}}, {{"EXISTS", key}});
  }
  step.insert(step.end(), drawn.begin(), drawn.end());
  return true;
}

uint64_t seed_from_environment() { return number_from_environment("BATON_SEED", 1); }

size_t count_from_environment(size_t otherwise) {
  return number_from_environment("BATON_COMMANDS", otherwise);
}

Words filter_from_environment() {
  const char* text = std::getenv("BATON_ONLY");
  Words names;
  if (text == nullptr) return names;
  for (const std::string_view name : split(text, ',')) names.push_back(to_lower(name));
  return names;
}

}  // namespace baton::test
