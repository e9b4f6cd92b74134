#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "base/bytes.h"
#include "base/memory.h"
#include "base/numbers.h"

namespace baton {

// A short sequence of strings in one allocation; the object itself is one pointer. The bytes are
// those of the RDB format's listpack, so saving and loading are copies:
//
//   total size (u32) | count (u16) | element... | 0xFF
//
// An element is a type byte, a payload, and its own length written backwards, so the sequence can
// be walked both ways. A string that reads as an integer is stored as one.
class Listpack {
 public:
  // The text of an element. Keep it alive for as long as its view is used.
  class Text {
   public:
    explicit Text(std::string_view bytes) : bytes_(bytes) {}
    explicit Text(int64_t number) : digits_(number) {}
    std::string_view view() const { return digits_.view().empty() ? bytes_ : digits_.view(); }
    operator std::string_view() const { return view(); }

   private:
    std::string_view bytes_;
    NumberText digits_;
  };

  // An integer, or a view of bytes that do not read as one. Equal texts give equal elements.
  class Element {
   public:
    Element(int64_t number) : number_(number) {}
    Element(std::string_view text) : number_(parse_int(text)) {
      if (!number_) bytes_ = text;
    }

    const std::optional<int64_t>& number() const { return number_; }
    Text text() const { return number_ ? Text(*number_) : Text(bytes_); }
    // How many bytes it takes in a listpack.
    size_t packed_size() const;
    bool operator==(const Element&) const = default;

   private:
    friend class Listpack;
    std::optional<int64_t> number_;
    std::string_view bytes_;
  };

  // A byte offset. A change invalidates all views, and the positions after the place changed.
  using Position = uint32_t;

  // Callers keep a listpack below this, whatever the settings allow.
  static constexpr size_t kMostBytes = kGiB;
  static constexpr size_t kEmptyBytes = 7;

  Listpack();
  Listpack(const Listpack& other) : Listpack(other.bytes()) {}
  Listpack(Listpack&&) noexcept = default;
  Listpack& operator=(Listpack&&) noexcept = default;
  ~Listpack() = default;

  // Checks untrusted bytes in full.
  static std::optional<Listpack> from_bytes(std::string_view bytes);

  std::string_view bytes() const { return {data_.get(), load<uint32_t>(data_.get())}; }
  size_t memory() const { return allocated_size(data_.get()); }
  size_t size() const;
  bool empty() const { return begin() == end(); }

  static Position begin() { return kHeaderBytes; }
  Position end() const { return static_cast<Position>(bytes().size() - 1); }
  Position next(Position position) const;
  // `position` may be end(), but not begin().
  Position previous(Position position) const;
  // Walks from the nearer end. `index` may be size().
  Position seek(size_t index) const;

  Element at(Position position) const { return read(position); }
  // Returns the element at `position`, and moves it to the next one.
  Element read(Position& position) const;
  // Compares every `stride`th element, starting at `from`. Returns end() if none is equal.
  Position find(const Element& wanted, Position from = begin(), size_t stride = 1) const;

  // Replaces `count` elements with `elements`, which must not view this listpack.
  void splice(Position position, size_t count, std::span<const Element> elements);
  void insert(Position position, const Element& element) { splice(position, 0, {&element, 1}); }
  void append(const Element& element) { insert(end(), element); }
  void replace(Position position, const Element& element) { splice(position, 1, {&element, 1}); }
  void erase(Position position, size_t count = 1) { splice(position, count, {}); }

 private:
  static constexpr Position kHeaderBytes = 6;

  explicit Listpack(std::string_view trusted_bytes);
  void write_header(size_t total_bytes, size_t count);

  Allocated<char> data_;
};

}  // namespace baton
