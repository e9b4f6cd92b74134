#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "group/membership.h"

namespace baton {

// The group, in the terms of Sentinel's protocol, in which every value is a string.
class SentinelView {
 public:
  using Fields = std::vector<std::pair<std::string_view, std::string>>;

  explicit SentinelView(const group::Membership& membership);

  bool known() const { return record_ != nullptr; }
  // Most libraries never check the node that they are given, so this names one only while it is
  // known to take writes.
  std::optional<io::Endpoint> serving_primary() const;
  std::vector<io::Endpoint> replica_addresses() const;
  size_t reachable_eligible() const;

  // Only if it is known.
  Fields primary() const;
  std::vector<Fields> replicas() const;
  std::vector<Fields> sentinels() const;

 private:
  const group::Report* report_of(const group::MemberId& member) const;

  const group::Record* record_;
  group::MemberId self_;
  group::Reports reports_;
};

}  // namespace baton
