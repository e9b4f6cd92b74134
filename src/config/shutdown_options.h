#pragma once

#include <string>
#include <string_view>

namespace baton {

// The words of SHUTDOWN, and of shutdown-on-sigterm and shutdown-on-sigint.
struct ShutdownOptions {
  // Returns false for a word that is unknown, or contradicts another.
  bool add(std::string_view word);
  // "default" if none is set.
  std::string text() const;

  // With neither, it saves if there are save points.
  bool save = false;
  bool nosave = false;
  // Do not wait for replicas.
  bool now = false;
  // Exit even if saving fails.
  bool force = false;
  bool failover = false;
};

}  // namespace baton
