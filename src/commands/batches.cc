#include "commands/batches.h"

#include <vector>

namespace baton {
namespace {

constexpr size_t kUsualWords = 1024;
constexpr size_t kUsualBytes = kMiB;

// With about what RESP adds to each word.
size_t weight_of(Request words) {
  size_t bytes = 0;
  for (const std::string_view word : words) bytes += word.size() + 6;
  return bytes;
}

// How many words of `items` go into the next effect.
size_t batch_size(Request items, size_t words_per_item, size_t least_bytes) {
  size_t words = 0;
  for (size_t bytes = 0; words < items.size(); words += words_per_item) {
    if (bytes >= least_bytes && (words >= kUsualWords || bytes >= kUsualBytes)) break;
    bytes += weight_of(items.subspan(words, words_per_item));
  }
  return words;
}

}  // namespace

void log_in_batches(Effects& log, const LongEffect& whole) {
  const size_t repeated = weight_of(whole.head) + weight_of(whole.tail);
  std::vector<std::string_view> effect;
  for (Request rest = whole.items; !rest.empty();) {
    const Request batch = rest.first(batch_size(rest, whole.words_per_item, repeated));
    effect = whole.head;
    effect.insert(effect.end(), batch.begin(), batch.end());
    effect.insert(effect.end(), whole.tail);
    log.replace_with(effect);
    rest = rest.subspan(batch.size());
  }
}

}  // namespace baton
