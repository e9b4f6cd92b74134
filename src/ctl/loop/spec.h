#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "ctl/link.h"
#include "ctl/loop/recipe.h"
#include "group/stores/record_store.h"

namespace baton::ctl {

// How to start and stop members on other machines. The commands have placeholders.
struct DriverSpec {
  Words start;
  Words stop;
  // Where they run.
  std::string working_dir;
};

// The group that the operator wants. Paths are absolute.
struct Spec {
  // The originals have the slots from 0, and extras later ones.
  io::Endpoint address_of(size_t slot) const {
    return {.host = hosts[slot % hosts.size()], .port = static_cast<uint16_t>(first_port + slot)};
  }

  std::string name;
  size_t members = 0;
  Words hosts = {"127.0.0.1"};
  uint16_t first_port = 7001;
  group::StoreOptions store;
  // The loop's own files are here.
  std::string data_dir;
  // The members' directories are here, on their own machines.
  std::string member_dir;
  std::optional<DriverSpec> driver;

  Recipe recipe;
  // The settings of the whole group that the spec names, as GROUP STATUS shows them.
  std::map<std::string, std::string> policy;
  // With fewer members than this, the group would refuse writes.
  size_t fewest_members = 1;

  Micros ready_timeout = 60 * kSecond;
  Micros replace_after = 300 * kSecond;
  size_t max_replacements = 3;
  bool recover = true;
  bool paused = false;
};

bool is_same_store(std::string_view a, std::string_view b);

// An error starts with the path and the line. `in_force` is the spec that this one is to replace,
// if any: some keys cannot change.
Result<Spec> parse_spec(const std::string& path, std::string_view text,
                        const Spec* in_force = nullptr);

}  // namespace baton::ctl
