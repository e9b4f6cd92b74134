#include "commands/batches.h"

#include <vector>

namespace baton {

void log_in_batches(Effects& log, std::string_view command, std::string_view key,
                    Request elements) {
  constexpr size_t kMostWords = 1024;
  std::vector<std::string_view> effect;
  for (auto next = elements.begin(); next != elements.end();) {
    effect = {command, key};
    for (size_t bytes = 0; next != elements.end() && effect.size() < kMostWords && bytes < kMiB;) {
      bytes += effect.emplace_back(*next++).size();
    }
    log.replace_with(effect);
  }
}

}  // namespace baton
