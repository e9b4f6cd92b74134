#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "support/dice.h"

// Absent when a corpus is only replayed.
extern "C" [[gnu::weak]] size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t capacity);

namespace baton::fuzz {

using test::Dice;

// The body of an LLVMFuzzerCustomMutator. Changing bytes at random seldom gets past a grammar, so
// two changes in three are left to `change`, which knows it.
inline size_t mutate(void (*change)(std::string& input, Dice& dice), uint8_t* data, size_t size,
                     size_t capacity, unsigned seed) {
  Dice dice(seed);
  if (dice.percent(33)) return LLVMFuzzerMutate(data, size, capacity);
  std::string input(data, data + size);
  change(input, dice);
  input.resize(std::min(input.size(), capacity));
  std::ranges::copy(input, data);
  return input.size();
}

}  // namespace baton::fuzz
