#pragma once

#include <any>
#include <cstdint>
#include <memory>

#include "config/store_settings.h"
#include "persistence/rdb/reader.h"
#include "persistence/rdb/writer.h"
#include "store/value.h"

namespace baton::rdb {

// Where the writing of a value has got to. It starts as zeros; the rest is up to the codec.
struct WriteCursor {
  uint64_t position = 0;
  uint64_t detail = 0;
  // For a place that two numbers cannot name.
  std::any state;
};

// Builds one value from its payload, a little at a time, so that neither the payload of a huge
// value has to be buffered nor the loop has to wait for all of it.
class Decoder {
 public:
  virtual ~Decoder() = default;

  // Reads the next small piece, such as one element or one node. Returns the value after the last
  // piece, and null before. If the input runs out, the step is repeated from the same place when
  // there is more: so read first, and change state only if `in.ok()`.
  virtual std::unique_ptr<Value> step(Reader& in) = 0;
};

// How one value type is saved and loaded.
struct Codec {
  // Never newer than `version`, which is kBaseVersion unless fields have deadlines.
  Type (*type_of)(const Value& value, Version version);
  // Writes the next part of the payload, of some tens of kilobytes at most where the value's
  // layout allows. Returns whether there is more.
  bool (*write_part)(const Value& value, WriteCursor& cursor, Writer& out);
  // Null if the codec does not read that type. The value gets the encoding that `settings` ask for.
  std::unique_ptr<Decoder> (*decoder_for)(Type type, Version version,
                                          const StoreSettings& settings);
};

const Codec& codec_for(ValueType type);
// Null for a type that no codec reads.
std::unique_ptr<Decoder> decoder_for(Type type, Version version, const StoreSettings& settings);

}  // namespace baton::rdb
