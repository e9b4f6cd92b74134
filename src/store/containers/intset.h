#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bytes.h"
#include "base/memory.h"

namespace baton {

// Distinct integers in ascending order, in one allocation; the object itself is one pointer. The
// bytes are those of the RDB format's intset, so saving and loading are copies:
//
//   width (u32) | count (u32) | number...
//
// Every number takes 2, 4 or 8 bytes: as many as the widest that was ever inserted needs.
class Intset {
 public:
  // Callers keep an intset to this size, whatever the settings allow.
  static constexpr size_t kMostNumbers = kGiB / sizeof(int64_t);

  // Allocates nothing.
  Intset() = default;
  Intset(const Intset& other) : Intset(other.bytes()) {}
  Intset(Intset&&) noexcept = default;
  Intset& operator=(Intset&&) noexcept = default;
  ~Intset() = default;

  // Checks untrusted bytes in full.
  static std::optional<Intset> from_bytes(std::string_view bytes);

  std::string_view bytes() const { return {data(), kHeaderBytes + (size() * width())}; }
  size_t memory() const { return allocated_size(data_.get()); }
  size_t size() const { return load<uint32_t>(data() + 4); }
  int64_t at(size_t index) const;
  bool contains(int64_t number) const { return search(number).found; }

  // Both say whether they changed anything.
  bool insert(int64_t number);
  bool erase(int64_t number);

 private:
  static constexpr size_t kHeaderBytes = 8;

  // Where a number is, or would go.
  struct Place {
    size_t index;
    bool found;
  };

  explicit Intset(std::string_view trusted_bytes);

  const char* data() const { return data_ ? data_.get() : "\x02\0\0\0\0\0\0\0"; }
  size_t width() const { return load<uint32_t>(data()); }
  Place search(int64_t number) const;
  void reshape(size_t width, size_t count);

  Allocated<char> data_;
};

}  // namespace baton
