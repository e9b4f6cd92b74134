#include "store/containers/intset.h"

#include <algorithm>
#include <utility>

namespace baton {
namespace {

size_t width_of(int64_t number) {
  if (std::in_range<int16_t>(number)) return 2;
  return std::in_range<int32_t>(number) ? 4 : 8;
}

int64_t read_number(const char* numbers, size_t width, size_t index) {
  const char* at = numbers + (index * width);
  if (width == 2) return load<int16_t>(at);
  return width == 4 ? load<int32_t>(at) : load<int64_t>(at);
}

void write_number(char* numbers, size_t width, size_t index, int64_t number) {
  std::memcpy(numbers + (index * width), &number, width);
}

}  // namespace

Intset::Intset(std::string_view trusted_bytes)
    : data_(static_cast<char*>(allocate(trusted_bytes.size()))) {
  copy_bytes(data_.get(), trusted_bytes);
}

std::optional<Intset> Intset::from_bytes(std::string_view bytes) {
  if (bytes.size() < kHeaderBytes) return std::nullopt;
  const size_t width = load<uint32_t>(bytes.data());
  const size_t count = load<uint32_t>(bytes.data() + 4);
  if ((width != 2 && width != 4 && width != 8) || bytes.size() != kHeaderBytes + (count * width)) {
    return std::nullopt;
  }
  Intset result(bytes);
  for (size_t i = 1; i < count; ++i) {
    if (result.at(i - 1) >= result.at(i)) return std::nullopt;
  }
  return result;
}

int64_t Intset::at(size_t index) const {
  return read_number(data() + kHeaderBytes, width(), index);
}

bool Intset::insert(int64_t number) {
  const auto [index, found] = search(number);
  if (found) return false;
  const size_t count = size();
  const size_t old_width = width();
  const size_t new_width = std::max(old_width, width_of(number));
  reshape(new_width, count + 1);
  char* const numbers = data_.get() + kHeaderBytes;
  // From the back, so that no number is overwritten before it has been read.
  for (size_t i = count; new_width != old_width && i-- > 0;) {
    write_number(numbers, new_width, i, read_number(numbers, old_width, i));
  }
  char* const gap = numbers + (index * new_width);
  std::memmove(gap + new_width, gap, (count - index) * new_width);
  write_number(numbers, new_width, index, number);
  return true;
}

bool Intset::erase(int64_t number) {
  const auto [index, found] = search(number);
  if (!found) return false;
  char* const gap = data_.get() + kHeaderBytes + (index * width());
  std::memmove(gap, gap + width(), (size() - index - 1) * width());
  reshape(width(), size() - 1);
  return true;
}

Intset::Place Intset::search(int64_t number) const {
  size_t low = 0;
  for (size_t high = size(); low < high;) {
    const size_t middle = (low + high) / 2;
    if (at(middle) < number) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return {.index = low, .found = low < size() && at(low) == number};
}

// Makes room and writes the header; the numbers are the caller's to move.
void Intset::reshape(size_t width, size_t count) {
  const size_t total = kHeaderBytes + (count * width);
  const size_t room = memory();
  if (total > room || total <= room / 4 * 3) {
    data_.reset(static_cast<char*>(reallocate(data_.release(), total)));
  }
  store(data_.get(), static_cast<uint32_t>(width));
  store(data_.get() + 4, static_cast<uint32_t>(count));
}

}  // namespace baton
