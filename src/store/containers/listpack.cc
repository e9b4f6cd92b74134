#include "store/containers/listpack.h"

#include <algorithm>
#include <array>

#include "base/check.h"

namespace baton {
namespace {

// Type bytes. The first four carry the top bits of their number or length.
constexpr uint8_t kString6 = 0x80;
constexpr uint8_t kInt13 = 0xC0;
constexpr uint8_t kString12 = 0xE0;
constexpr uint8_t kString32 = 0xF0;
constexpr uint8_t kInt16 = 0xF1;
constexpr uint8_t kInt64 = 0xF4;
constexpr char kTerminator = '\xFF';
constexpr std::array<size_t, 4> kIntBytes = {2, 3, 4, 8};
constexpr size_t kUncounted = 0xFFFF;

uint8_t byte_at(const char* at) { return static_cast<uint8_t>(*at); }

int64_t sign_extend(uint64_t value, size_t bits) {
  return static_cast<int64_t>(value << (64 - bits)) >> (64 - bits);
}

bool fits(int64_t number, size_t bits) {
  return sign_extend(static_cast<uint64_t>(number), bits) == number;
}

// An element's type byte with the number or length that goes with it.
size_t head_size(uint8_t type) {
  if (type < kInt13) return 1;
  if (type < kString32) return 2;
  return type == kString32 ? 5 : 1 + kIntBytes[type - kInt16];
}

bool is_string(uint8_t type) {
  return (type >= kString6 && type < kInt13) || (type >= kString12 && type <= kString32);
}

size_t string_size(const char* at) {
  const uint8_t type = byte_at(at);
  if (!is_string(type)) return 0;
  if (type < kInt13) return type & 0x3FU;
  return type == kString32 ? load<uint32_t>(at + 1) : (type & 0x0FU) << 8 | byte_at(at + 1);
}

int64_t read_number(const char* at) {
  const uint8_t type = byte_at(at);
  if (type < kString6) return type;
  if (type < kString12) return sign_extend((type & 0x1FU) << 8 | byte_at(at + 1), 13);
  const size_t size = kIntBytes[type - kInt16];
  uint64_t value = 0;
  std::memcpy(&value, at + 1, size);
  return sign_extend(value, 8 * size);
}

// The uneven limits are the format's.
size_t tail_size(size_t body) {
  if (body <= 127) return 1;
  if (body < 16383) return 2;
  if (body < 2097151) return 3;
  return body < 268435455 ? 4 : 5;
}

size_t body_size(const char* at) { return head_size(byte_at(at)) + string_size(at); }

// Seven bits a byte, to be read from the last byte for as long as the top bit is set.
char* write_tail(char* to, size_t body) {
  const size_t size = tail_size(body);
  for (size_t i = 0; i < size; ++i) {
    *to++ = static_cast<char>((body >> (7 * (size - 1 - i)) & 0x7F) | (i == 0 ? 0 : 0x80));
  }
  return to;
}

struct Head {
  std::array<char, 9> bytes{};
  size_t size = 0;
};

Head make_head(uint64_t type, uint64_t following) {
  Head head;
  head.bytes[0] = static_cast<char>(type);
  store(&head.bytes[1], following);
  head.size = head_size(static_cast<uint8_t>(type));
  return head;
}

Head head_of(const std::optional<int64_t>& number, size_t length) {
  if (!number) {
    if (length < 64) return make_head(kString6 | length, 0);
    return length < 4096 ? make_head(kString12 | length >> 8, length)
                         : make_head(kString32, length);
  }
  const auto bits = static_cast<uint64_t>(*number);
  if (bits < 128) return make_head(bits, 0);
  if (fits(*number, 13)) return make_head(kInt13 | (bits >> 8 & 0x1F), bits);
  size_t width = 0;
  while (!fits(*number, 8 * kIntBytes[width])) ++width;
  return make_head(kInt16 + width, bits);
}

// The size of the element at the front of `rest`, or 0 if it is damaged.
size_t checked_element_size(std::string_view rest) {
  const uint8_t type = byte_at(rest.data());
  if (type > kInt64 || head_size(type) > rest.size()) return 0;
  const size_t body = body_size(rest.data());
  if (body > rest.size()) return 0;
  std::array<char, 5> tail{};
  const std::string_view expected(tail.data(), write_tail(tail.data(), body));
  return rest.substr(body).starts_with(expected) ? body + expected.size() : 0;
}

}  // namespace

size_t Listpack::Element::packed_size() const {
  const size_t body = head_of(number_, bytes_.size()).size + bytes_.size();
  return body + tail_size(body);
}

Listpack::Listpack() : Listpack(std::string_view("\x07\0\0\0\0\0\xFF", kEmptyBytes)) {}

Listpack::Listpack(std::string_view trusted_bytes)
    : data_(static_cast<char*>(allocate(trusted_bytes.size()))) {
  copy_bytes(data_.get(), trusted_bytes);
}

std::optional<Listpack> Listpack::from_bytes(std::string_view bytes) {
  if (bytes.size() < kEmptyBytes || bytes.size() > 2 * kMostBytes ||
      load<uint32_t>(bytes.data()) != bytes.size() || bytes.back() != kTerminator) {
    return std::nullopt;
  }
  size_t count = 0;
  for (auto rest = bytes.substr(kHeaderBytes, bytes.size() - kEmptyBytes); !rest.empty(); ++count) {
    const size_t size = checked_element_size(rest);
    if (size == 0) return std::nullopt;
    rest.remove_prefix(size);
  }
  const size_t declared = load<uint16_t>(bytes.data() + 4);
  if (declared != count && declared != kUncounted) return std::nullopt;
  Listpack result(bytes);
  result.write_header(bytes.size(), count);
  return result;
}

size_t Listpack::size() const {
  size_t count = load<uint16_t>(data_.get() + 4);
  if (count != kUncounted) return count;
  count = 0;
  for (Position position = begin(); position != end(); position = next(position)) ++count;
  return count;
}

Listpack::Position Listpack::next(Position position) const {
  const size_t body = body_size(data_.get() + position);
  return static_cast<Position>(position + body + tail_size(body));
}

Listpack::Position Listpack::previous(Position position) const {
  size_t body = 0;
  for (size_t shift = 0;; shift += 7) {
    const uint8_t byte = byte_at(data_.get() + --position);
    body |= size_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return static_cast<Position>(position - body);
  }
}

Listpack::Position Listpack::seek(size_t index) const {
  const size_t count = size();
  Position position = index <= count / 2 ? begin() : end();
  if (index <= count / 2) {
    for (; index > 0; --index) position = next(position);
  } else {
    for (; index < count; ++index) position = previous(position);
  }
  return position;
}

Listpack::Element Listpack::read(Position& position) const {
  const char* at = data_.get() + position;
  position = next(position);
  if (!is_string(byte_at(at))) return read_number(at);
  // Another writer may have stored digits as a string; Element makes them a number.
  return std::string_view(at + head_size(byte_at(at)), string_size(at));
}

Listpack::Position Listpack::find(const Element& wanted, Position from, size_t stride) const {
  const Text text = wanted.text();
  const Position last = end();
  while (from != last) {
    const char* at = data_.get() + from;
    const uint8_t type = byte_at(at);
    if (is_string(type) ? std::string_view(at + head_size(type), string_size(at)) == text.view()
                        : wanted.number_ && *wanted.number_ == read_number(at)) {
      break;
    }
    for (size_t i = 0; i < stride && from != last; ++i) from = next(from);
  }
  return from;
}

void Listpack::splice(Position position, size_t count, std::span<const Element> elements) {
  Position kept = position;
  for (size_t i = 0; i < count; ++i) kept = next(kept);
  size_t added = 0;
  for (const Element& element : elements) added += element.packed_size();
  const size_t old_total = bytes().size();
  const size_t new_total = old_total - (kept - position) + added;
  const size_t new_count = size() - count + elements.size();
  BATON_CHECK(new_total <= UINT32_MAX);

  const auto resize = [&] {
    data_.reset(static_cast<char*>(reallocate(data_.release(), new_total)));
  };
  if (new_total > old_total && new_total > memory()) resize();
  char* to = data_.get() + position;
  std::memmove(to + added, data_.get() + kept, old_total - kept);
  for (const Element& element : elements) {
    const Head head = head_of(element.number_, element.bytes_.size());
    to = copy_bytes(copy_bytes(to, {head.bytes.data(), head.size}), element.bytes_);
    to = write_tail(to, head.size + element.bytes_.size());
  }
  // Size classes are up to a fifth apart, so a smaller saving would give nothing back.
  if (new_total < old_total && new_total <= memory() / 4 * 3) resize();
  write_header(new_total, new_count);
}

void Listpack::write_header(size_t total_bytes, size_t count) {
  store(data_.get(), static_cast<uint32_t>(total_bytes));
  store(data_.get() + 4, static_cast<uint16_t>(std::min(count, kUncounted)));
}

}  // namespace baton
