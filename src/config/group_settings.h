#pragma once

#include <cstdint>
#include <string>

#include "config/group_policy.h"

namespace baton {

// Each member is the directive of the same name.
struct GroupSettings : GroupPolicy {
  bool in_group() const { return !group_name.empty() && !group_store.empty(); }

  std::string group_name;
  std::string group_store;
  std::string group_store_user;
  std::string group_store_password;
  std::string group_store_ca_cert_file;
  std::string group_store_cert_file;
  std::string group_store_key_file;
  std::string group_zone;
  uint16_t group_discovery_port = 0;
  std::string group_discovery_password;
  std::string group_event_command;
};

}  // namespace baton
