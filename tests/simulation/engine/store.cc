#include "simulation/engine/store.h"

#include <algorithm>

namespace baton::simulation {

using Kind = group::StoreAnswer::Kind;

void Store::submit(NodeIndex node, group::StoreRequest request) {
  Dice& dice = stage_.dice;
  const auto [trouble, until] = ways_[node];
  Request call{.node = node,
               .swap = std::move(request.swap),
               .data = stage_.machines[node].memory.head,
               .due = stage_.now};
  answers_[node] = {.due = stage_.now};
  if (stage_.now < until) {
    answers_[node].due += dice.between(0, kTimeout / 2);
    call.is_awaited = trouble == Trouble::kDoubtful && dice.one_in(2);
    if (!call.is_awaited) answers_[node].answer = wrong_answer(node, trouble);
    if (trouble != Trouble::kDoubtful) return;
    call.due += dice.between(0, call.is_awaited || dice.one_in(2) ? kTimeout / 4 : kLongestDelay);
  }
  requests_.push_back(std::move(call));
}

group::StoreAnswer Store::wrong_answer(NodeIndex node, Trouble trouble) const {
  if (trouble == Trouble::kMissing) return {.kind = Kind::kMissing};
  if (trouble == Trouble::kDamaged) return {.kind = Kind::kUnreadable};
  // A node that has never seen its group has no way to tell another from it.
  if (trouble != Trouble::kForeign || stage_.machines[node].known_group.empty()) return {};
  group::Record other = record_->successor();
  other.group_id = std::string(40, '0');
  ++other.epoch;
  other.electing = true;
  return {.kind = Kind::kRecord, .record = std::move(other)};
}

void Store::turn() {
  const auto is_due = [&](const Request& request) { return request.due <= stage_.now; };
  for (Request& request : requests_) {
    if (!is_due(request)) continue;
    if (request.swap) apply(request);
    if (!request.is_awaited) continue;
    group::StoreAnswer& answer = answers_[request.node].answer.emplace();
    answer.kind = record_ ? Kind::kRecord : Kind::kMissing;
    if (record_) answer.record = *record_;
  }
  requests_.remove_if(is_due);
}

void Store::apply(Request& request) {
  if (request.swap->version != (record_ ? record_->version : 0) + 1) return;
  const group::Record& record = record_.emplace(std::move(*request.swap));
  const group::Event& event = record.events.back();
  const bool has_event = event.version == record.version;
  stage_.say("store", "version {} from {}, epoch {}{}: {} {}", record.version, id_of(request.node),
             record.epoch, request.is_awaited ? "" : ", unbeknown to it",
             has_event ? event.kind : "no event", has_event ? event.detail : "");
  checker_.on_record(record, request.data);
}

std::optional<group::StoreAnswer> Store::take_answer(NodeIndex node) {
  if (stage_.now < answers_[node].due) return std::nullopt;
  return std::exchange(answers_[node].answer, std::nullopt);
}

void Store::on_crash(NodeIndex node) {
  answers_[node] = {};
  for (Request& request : requests_) request.is_awaited &= request.node != node;
}

bool Store::has_swaps_under_way() const {
  return std::ranges::any_of(requests_,
                             [](const Request& request) { return request.swap.has_value(); });
}

}  // namespace baton::simulation
