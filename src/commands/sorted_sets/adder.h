#pragma once

#include <optional>
#include <string_view>

#include "commands/call.h"
#include "store/types/sorted_set.h"

namespace baton::sorted_sets {

struct AddOptions {
  bool only_new = false;
  bool only_existing = false;
  bool only_greater = false;
  bool only_less = false;
  bool count_changed = false;
  bool increment = false;
};

// Applies the members of one ZADD, ZINCRBY or GEOADD. Nothing else may use the key meanwhile.
class Adder {
 public:
  Adder(Call& call, std::string_view key, AddOptions options)
      : call_(call), set_(call.db.edit<SortedSet>(key)), options_(options) {}

  bool wrong_type() const { return set_.wrong_type(); }
  void add(std::string_view member, double score);
  // Sends the notification and the reply.
  void finish();

 private:
  std::optional<double> decide(std::optional<double> old_score, double score);

  Call& call_;
  Edit<SortedSet> set_;
  AddOptions options_;
  size_t added_ = 0;
  size_t moved_ = 0;
  // The score of the last member that the options let through. If NaN, it was not stored.
  std::optional<double> outcome_;
};

}  // namespace baton::sorted_sets
