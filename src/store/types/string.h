#pragma once

#include <span>

#include "base/memory.h"
#include "store/value.h"

namespace baton {

// A string that is too long to live inside its Entry, or that has been changed in place.
class String final : public Value {
 public:
  static constexpr ValueType kType = ValueType::kString;

  String() = default;
  explicit String(std::string_view bytes);

  std::string_view view() const { return {data_.get(), size_}; }
  std::span<char> bytes() { return {data_.get(), size_}; }
  // New bytes are zero. Repeated growth takes amortized linear time.
  void resize(size_t size);
  // Overwrites from `offset`, growing as needed.
  void write(size_t offset, std::string_view bytes);

  ValueType type() const override { return kType; }
  std::string_view encoding() const override { return "raw"; }
  size_t size() const override { return size_; }
  size_t memory(size_t samples) const override;
  std::unique_ptr<Value> clone() const override { return std::make_unique<String>(view()); }

 private:
  Allocated<char> data_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace baton
