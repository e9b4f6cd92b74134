#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "integration/differential/generator.h"

namespace baton::test {

struct Order {
  Words command;
  Comparison comparison = exact;
};

// The value of a key that is set, already expired, for the next command to meet.
inline constexpr const char* kPlantedValue = "planted";

// Commands that belong together: those of one rule, or a whole transaction.
using Step = std::vector<Order>;

struct WorkloadOptions {
  // Also what Redis 7.0 lacks.
  bool newer = false;
  // Takes back what kUndone rules do, so that servers that each run the workload stay equal.
  bool undo = false;
  // The families and commands to draw from, in lower case. Empty means all.
  Words only;
};

// An endless series of random commands, valid and invalid, from every generator.
class Workload {
 public:
  explicit Workload(WorkloadOptions options);

  // What follows depends on the seed alone. It dwells on a few families, which the seed chooses.
  void start(uint64_t seed);
  // CONFIG SET commands for this seed, which mostly bring the limits of encodings within reach.
  std::vector<Words> settings();
  Step next();
  // From now on, no command has this text in one of its words.
  void avoid(std::string text) { avoided_ = std::move(text); }
  // Gives RESTORE something to restore.
  void add_payload(std::string payload) { stock_.payloads.push_back(std::move(payload)); }
  std::string any_key() { return draw_key(dice_, stock_); }

  // The commands that it draws, in lower case, and with a subcommand as "object|encoding".
  std::set<std::string> command_names() const;

 private:
  struct Source {
    const Generator* generator;
    const Rule* rule;
    std::vector<Pattern> commands;
    std::set<std::string> names;
  };

  void add(const Generator& generator, const Rule& rule);
  const Source& choose();
  // Returns false, and adds nothing, if what it drew is ruled out.
  bool draw(const Source& source, Step& step);
  void draw_any(Step& step, RuleFlags ruled_out = 0);
  void draw_transaction(Step& step);

  WorkloadOptions options_;
  Dice dice_{0};
  Stock stock_;
  std::string avoided_;
  std::vector<Source> sources_;
  // For each source, the sum of the weights up to and with it.
  std::vector<size_t> weight_sums_;
};

// BATON_SEED, BATON_COMMANDS and BATON_ONLY, which is a list with commas.
uint64_t seed_from_environment();
size_t count_from_environment(size_t otherwise);
Words filter_from_environment();

}  // namespace baton::test
