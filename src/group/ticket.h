#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "group/rules/record.h"

namespace baton::group {

// What a member says when it opens a replication link, as one word of REPLCONF.
struct Ticket {
  static std::optional<Ticket> parse(std::string_view text);
  std::string text() const;

  std::string group_id;
  Epoch epoch = 0;
  // Whom it means to follow, and which run: an address may belong to another by now, and a member
  // that has restarted may have lost its data.
  MemberId source;
  Incarnation source_incarnation = 0;
  MemberId member;
  Incarnation incarnation = 0;
};

}  // namespace baton::group
