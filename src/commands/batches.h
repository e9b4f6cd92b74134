#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "base/pinned.h"
#include "commands/call.h"

namespace baton {

// Logs "head item... tail" as several effects of moderate size, because a replica limits what one
// command may take up. Each repeats the head and tail, so each but the last has items that weigh at
// least as much: a long key cannot multiply what is logged.
class EffectBatches : Pinned {
 public:
  using Words = std::initializer_list<std::string_view>;

  // The text of the head and tail must outlive it.
  EffectBatches(Effects& log, Words head, Words tail = {});
  // Logs the last batch. Without items it logs nothing.
  ~EffectBatches() { flush(); }

  // An item's words are copied, and stay in one effect.
  void add(Words item);

 private:
  void flush();

  Effects& log_;
  std::vector<std::string_view> head_;
  std::vector<std::string_view> tail_;
  size_t repeated_bytes_;
  std::vector<std::string> batch_;
  size_t batch_bytes_ = 0;
};

}  // namespace baton
