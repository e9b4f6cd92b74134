#pragma once

#include <string>

#include "io/endpoint.h"

namespace baton::ctl {

// What a member runs. Changing any of it takes a restart.
struct Recipe {
  // Eight hexadecimal digits that stand for all the rest.
  std::string revision() const;

  std::string server;
  // The operator's own label.
  std::string release;
  // Lines for every member's configuration file.
  std::string config;
  // What those lines imply.
  std::string password;
  bool uses_tls = false;
  // How far a member's discovery port is from its own, or 0 if it has none.
  int discovery_offset = 0;
};

// Which member it is, and where.
struct Placement {
  // A running member reports this path, and so says both who it is and what it runs.
  std::string config_path(const std::string& revision) const;
  // The reverse. It is empty if the path is not this member's.
  std::string revision_in(const std::string& config_path) const;

  // "orders-4". No number is ever used twice, and so no directory is.
  std::string name;
  io::Endpoint address;
  std::string dir;
};

// A member's whole configuration file. `policy` has the lines that seed a new group's record.
std::string config_text(const Placement& member, const Recipe& recipe, const std::string& policy);

}  // namespace baton::ctl
