#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

#include "base/bytes.h"
#include "base/memory.h"

namespace baton {

// Contiguous bytes that are appended at the back and consumed from the front. Positions are
// relative to the front. Appending may move the bytes; consuming never does.
class Buffer {
 public:
  // Blocks of this size are kept for the next buffer that needs one.
  static constexpr size_t kUsualCapacity = 16 * kKiB;

  Buffer() = default;
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() = default;

  std::string_view view() const { return {begin_, size()}; }
  size_t size() const { return static_cast<size_t>(end_ - begin_); }
  bool empty() const { return begin_ == end_; }
  size_t capacity() const { return static_cast<size_t>(limit_ - storage_.get()); }

  // Free space at the back, at least `size` bytes. Follow with commit().
  std::span<char> reserve(size_t size) {
    if (static_cast<size_t>(limit_ - end_) < size) make_room(size);
    return {end_, limit_};
  }
  void commit(size_t size) { end_ += size; }

  void append(std::string_view bytes) { end_ = copy_bytes(reserve(bytes.size()).data(), bytes); }
  void append(char byte) { append({&byte, 1}); }
  void insert(size_t position, std::string_view bytes);

  void consume(size_t size) { begin_ += size; }
  void truncate(size_t size) { end_ = begin_ + size; }
  void clear() { begin_ = end_ = storage_.get(); }

  // Gives up storage that is mostly empty. An idle owner then costs nothing, and one that
  // waits costs little more than what it holds. It may move the bytes.
  void shrink() {
    if (capacity_after_shrink() < capacity()) move_to_block_of(size());
  }
  size_t capacity_after_shrink() const {
    // A large block is likely to be filled again, and dear to replace.
    const size_t slack = capacity() > kUsualCapacity ? 32 : 2;
    return slack * size() < capacity() ? size() : capacity();
  }

  void swap(Buffer& other) noexcept {
    std::swap(storage_, other.storage_);
    std::swap(begin_, other.begin_);
    std::swap(end_, other.end_);
    std::swap(limit_, other.limit_);
  }

 private:
  void make_room(size_t wanted);
  void move_to_block_of(size_t capacity);

  Allocated<char> storage_;
  char* begin_ = nullptr;
  char* end_ = nullptr;
  char* limit_ = nullptr;
};

}  // namespace baton
