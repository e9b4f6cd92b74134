#pragma once

#include <doctest/doctest.h>

#include <map>
#include <string>
#include <utility>

#include "store/types/hash.h"

namespace baton {

// Each name with its value and deadline.
using HashModel = std::map<std::string, std::pair<std::string, UnixMs>>;

inline HashModel model_of(const Hash& hash, UnixMs now = Hash::kSeeAll) {
  HashModel model;
  size_t visits = 0;
  const auto add = [&](const Field& field) {
    model[std::string(field.name)] = {std::string(field.value), field.deadline};
    ++visits;
  };
  hash.for_each(add, now);
  REQUIRE(visits == model.size());
  return model;
}

}  // namespace baton
