#include "store/types/string.h"

#include "persistence/rdb/codecs/codecs.h"

namespace baton::rdb {
namespace {

Type type_of(const Value& /*value*/, Version /*version*/) { return Type::kString; }

// A large string goes uncompressed, because LZF cannot be run in parts.
bool write_part(const Value& value, WriteCursor& cursor, Writer& out) {
  const std::string_view bytes = static_cast<const String&>(value).view();
  if (!value.is_large()) {
    out.string(bytes);
    return false;
  }
  if (cursor.position == 0) out.length(bytes.size());
  const std::string_view part = bytes.substr(cursor.position, 64 * kKiB);
  out.raw(part);
  cursor.position += part.size();
  return cursor.position < bytes.size();
}

// Strings are read straight into their entries.
std::unique_ptr<Decoder> no_decoder(Type /*type*/, Version /*version*/,
                                    const StoreSettings& /*settings*/) {
  return nullptr;
}

}  // namespace

const Codec kStringCodec{.type_of = type_of, .write_part = write_part, .decoder_for = no_decoder};

}  // namespace baton::rdb
