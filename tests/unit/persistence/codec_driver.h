#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <memory>
#include <string>

#include "persistence/rdb/codec.h"
#include "store/containers/listpack.h"

// Runs a codec on one value, as saving and loading do.
namespace baton::codec_driver {

struct Saved {
  rdb::Type type;
  std::string bytes;
  size_t parts = 0;
  size_t largest_part = 0;
};

inline Saved save(const Value& value, bool compress = false,
                  rdb::Version version = rdb::kBaseVersion) {
  const rdb::Codec& codec = rdb::codec_for(value.type());
  Saved saved{.type = codec.type_of(value, version)};
  rdb::WriteCursor cursor;
  for (bool more = true; more; ++saved.parts) {
    Buffer part;
    rdb::Writer out(part, version, compress);
    more = codec.write_part(value, cursor, out);
    saved.bytes += part.view();
    saved.largest_part = std::max(saved.largest_part, part.size());
  }
  return saved;
}

// The bytes that `write` gives to a Writer.
std::string payload(const auto& write) {
  Buffer buffer;
  rdb::Writer out(buffer, rdb::kBaseVersion, false);
  write(out);
  return std::string(buffer.view());
}

// A payload that is one string.
inline std::string blob(std::string_view bytes) {
  return payload([&](rdb::Writer& out) { out.string(bytes); });
}

// A payload that is one listpack.
inline std::string listpack(std::initializer_list<std::string_view> elements) {
  Listpack packed;
  for (const std::string_view element : elements) packed.append(element);
  return blob(packed.bytes());
}

struct Loaded {
  std::unique_ptr<Value> value;
  std::string problem;

  template <class T>
  const T& as() const {
    REQUIRE(problem == "");
    return static_cast<const T&>(*value);
  }
};

// The bytes arrive `at_once` at a time.
inline Loaded load(rdb::Type type, std::string_view bytes, const StoreSettings& settings = {},
                   size_t at_once = SIZE_MAX, rdb::Version version = rdb::kBaseVersion) {
  const auto decoder = rdb::decoder_for(type, version, settings);
  size_t used = 0;
  for (size_t arrived = std::min(at_once, bytes.size());;) {
    rdb::Reader in(bytes.substr(used, arrived - used), version);
    auto value = decoder->step(in);
    if (!in.damage().empty()) return {.problem = in.damage()};
    if (in.truncated() && arrived == bytes.size()) return {.problem = "truncated"};
    if (in.truncated()) {
      arrived = std::min(arrived + at_once, bytes.size());
      continue;
    }
    used += in.position();
    if (value) return {std::move(value), used == bytes.size() ? "" : "bytes left over"};
  }
}

}  // namespace baton::codec_driver
