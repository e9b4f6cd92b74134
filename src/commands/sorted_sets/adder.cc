#include "commands/sorted_sets/adder.h"

#include <cmath>

#include "commands/sorted_sets/common.h"

namespace baton::sorted_sets {

void Adder::add(std::string_view member, double score) {
  if (!set_ && options_.only_existing) return;
  set_.mutate().update(
      member, [&](std::optional<double> old_score) { return decide(old_score, score); },
      call_.settings());
}

std::optional<double> Adder::decide(std::optional<double> old_score, double score) {
  if (old_score ? options_.only_new : options_.only_existing) return std::nullopt;
  if (!old_score) {
    ++added_;
    return outcome_ = score;
  }
  if (options_.increment) score += *old_score;
  if (options_.only_greater && score <= *old_score) return std::nullopt;
  if (options_.only_less && score >= *old_score) return std::nullopt;
  outcome_ = score;
  if (std::isnan(score) || score == *old_score) return std::nullopt;
  ++moved_;
  return score;
}

void Adder::finish() {
  set_.conclude(added_ + moved_ > 0, event(options_.increment ? "zincr" : "zadd"));
  Reply& reply = call_.reply;
  if (!options_.increment) return reply.integer(options_.count_changed ? added_ + moved_ : added_);
  if (!outcome_) return reply.null();
  if (std::isnan(*outcome_)) return reply.error("ERR resulting score is not a number (NaN)");
  reply.real(*outcome_);
}

}  // namespace baton::sorted_sets
