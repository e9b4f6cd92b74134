#pragma once

#include <cstdint>
#include <string_view>

#include "base/buffer.h"
#include "persistence/rdb/format.h"

namespace baton::rdb {

// Appends the format's primitives to a buffer.
class Writer {
 public:
  Writer(Buffer& out, Version version, bool compress)
      : out_(out), version_(version), compress_(compress) {}

  Version version() const { return version_; }

  void type(Type type) { fixed(type); }
  void opcode(Opcode opcode) { fixed(opcode); }
  void length(uint64_t length);
  // As an integer or compressed, where that is shorter.
  void string(std::string_view bytes);
  void raw(std::string_view bytes) { out_.append(bytes); }
  // A little-endian integer or a double.
  template <class T>
  void fixed(T value) {
    store(out_.reserve(sizeof value).data(), value);
    out_.commit(sizeof value);
  }

 private:
  bool try_integer(std::string_view bytes);
  bool try_compressed(std::string_view bytes);

  Buffer& out_;
  Version version_;
  bool compress_;
};

}  // namespace baton::rdb
