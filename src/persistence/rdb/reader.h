#pragma once

#include <cstdint>
#include <forward_list>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "persistence/rdb/format.h"

namespace baton::rdb {

// Reads the format's primitives from untrusted bytes, of which more may be on their way. After the
// first problem every read gives zero or nothing, so check ok() once after a group of reads, and
// in every loop. Views last as long as the reader and its input.
class Reader {
 public:
  Reader(std::string_view input, Version version) : input_(input), version_(version) {}

  Version version() const { return version_; }
  size_t position() const { return position_; }

  bool ok() const { return !truncated_ && damage_.empty(); }
  // The input ended too soon.
  bool truncated() const { return truncated_; }
  const std::string& damage() const { return damage_; }
  // Records what is wrong with the data, unless there was a problem already.
  void damaged(std::string_view why) {
    if (ok()) damage_ = why;
  }
  // Says in what the recorded damage lies.
  void name_damaged(const std::string& what) { damage_ = what + ": " + damage_; }

  // Never allocate for a count that the input declares: let the elements arrive first.
  uint64_t length();
  std::string_view string();
  std::string_view raw(uint64_t size) {
    if (ok() && size > input_.size() - position_) truncated_ = true;
    if (!ok()) return {};
    position_ += size;
    return {input_.data() + position_ - size, size};
  }
  // A little-endian integer or a double.
  template <class T>
  T fixed() {
    const std::string_view bytes = raw(sizeof(T));
    return bytes.empty() ? T{} : load<T>(bytes.data());
  }

 private:
  uint64_t length_from(uint8_t first);
  std::string_view integer_string(int64_t number);
  std::string_view compressed_string();

  std::string_view input_;
  Version version_;
  size_t position_ = 0;
  bool truncated_ = false;
  std::string damage_;
  std::forward_list<std::string> decoded_;
};

}  // namespace baton::rdb
