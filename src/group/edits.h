#pragma once

#include <string>

#include "base/result.h"
#include "config/setting.h"
#include "group/rules/record.h"

// What operators may change in the record, each fit for Member::edit().
namespace baton::group {

// `setting` must be one that is Setting::kShared.
Result<> change_policy(Record& record, UnixMs time, const Setting& setting,
                       const std::string& value);
Result<> remove_member(Record& record, UnixMs time, const MemberId& id);
Result<> reset_failover_count(Record& record, UnixMs time);

}  // namespace baton::group
