#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace baton::simulation {

// A write, which also stands for the data as it was just after it.
using Write = uint32_t;

// Every write that any primary has run. They form a tree, which forks where a primary went on from
// less than its predecessor had. Each takes up one unit of offset.
class History {
 public:
  static constexpr Write kNothing = 0;
  // Data that the founder had before there was a stream, and so at offset 0 like kNothing.
  static constexpr Write kBrought = 1;

  Write add(Write parent) {
    entries_.push_back({.parent = parent, .offset = offset(parent) + 1});
    return static_cast<Write>(entries_.size() - 1);
  }

  Write parent(Write write) const { return entries_[write].parent; }
  int64_t offset(Write write) const { return entries_[write].offset; }
  Write rewind(Write data, int64_t to_offset) const {
    while (offset(data) > to_offset) data = parent(data);
    return data;
  }
  // The latest write that both have.
  Write common(Write one, Write other) const {
    while (one != other) {
      Write& later = one > other ? one : other;
      later = parent(later);
    }
    return one;
  }
  bool contains(Write data, Write write) const { return common(data, write) == write; }

 private:
  struct Entry {
    Write parent = kNothing;
    int64_t offset = 0;
  };

  std::vector<Entry> entries_{2};
};

// What a node holds, in memory or on disk.
struct Dataset {
  Write head = History::kNothing;
  // Its replication id. Empty if it has no place in any stream.
  std::string stream;
};

}  // namespace baton::simulation
