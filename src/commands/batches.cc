#include "commands/batches.h"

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

}  // namespace

EffectBatches::EffectBatches(Effects& log, Words head, Words tail)
    : log_(log), head_(head), tail_(tail), repeated_bytes_(weight_of(head) + weight_of(tail)) {}

void EffectBatches::add(Words item) {
  batch_.insert(batch_.end(), item.begin(), item.end());
  batch_bytes_ += weight_of(item);
  const bool is_full = batch_.size() >= kUsualWords || batch_bytes_ >= kUsualBytes;
  if (is_full && batch_bytes_ >= repeated_bytes_) flush();
}

void EffectBatches::flush() {
  if (batch_.empty()) return;
  std::vector<std::string_view> effect = head_;
  effect.insert(effect.end(), batch_.begin(), batch_.end());
  effect.insert(effect.end(), tail_.begin(), tail_.end());
  log_.replace_with(effect);
  batch_.clear();
  batch_bytes_ = 0;
}

}  // namespace baton
