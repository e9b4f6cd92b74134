#include "store/types/string.h"

#include <algorithm>

#include "base/bytes.h"

namespace baton {

String::String(std::string_view bytes) : size_(bytes.size()), capacity_(bytes.size()) {
  if (bytes.empty()) return;
  data_.reset(static_cast<char*>(allocate(capacity_)));
  copy_bytes(data_.get(), bytes);
}

void String::resize(size_t size) {
  if (size > capacity_) {
    capacity_ = std::max(size, capacity_ + (capacity_ / 4));
    data_.reset(static_cast<char*>(reallocate(data_.release(), capacity_)));
  }
  if (size > size_) std::memset(data_.get() + size_, 0, size - size_);
  size_ = size;
}

void String::write(size_t offset, std::string_view bytes) {
  if (offset + bytes.size() > size_) resize(offset + bytes.size());
  copy_bytes(data_.get() + offset, bytes);
}

size_t String::memory(size_t /*samples*/) const {
  return sizeof(String) + (data_ ? allocated_size(data_.get()) : 0);
}

}  // namespace baton
