#pragma once

#include <map>
#include <string>

#include "group/rules/report.h"

// Whether a new primary can be chosen safely, and which.
namespace baton::group {

// The recent reports of the record's epoch, a member's own among them.
using Reports = std::map<MemberId, Report>;

struct Finding {
  // The old primary can acknowledge nothing more, and the furthest of the witnesses has all that
  // it did acknowledge; or else waiting would gain nothing, and there is `possible_loss`.
  bool safe = false;
  bool possible_loss = false;
  // The choice rests on members that have restarted, and one that has not been heard may have more.
  bool may_be_bettered = false;
  // Otherwise, why not, and what would help.
  std::string obstacle;

  // Those whose word counts.
  Reports witnesses;
  MemberId furthest;
  // Who should lead, once it has caught up with the furthest. Empty if nobody can.
  MemberId candidate;
};

// During an election the witnesses are the members that have frozen. Before one they are those that
// have lost the primary, and the finding says whether to begin.
Finding examine(const Record& record, const Reports& reports);

// Whether this report of the recorded primary comes from a later process than the one that led.
bool has_restarted(const Record& record, const Report& primary);

}  // namespace baton::group
