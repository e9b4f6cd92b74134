#include "store/types/list.h"

#include "persistence/rdb/codecs/codecs.h"
#include "persistence/rdb/codecs/packed.h"

namespace baton::rdb {
namespace {

// What the string of a node holds, in Type::kListListpackNodes.
constexpr uint64_t kOneElement = 1;
constexpr uint64_t kPackedElements = 2;

Type type_of(const Value& /*value*/, Version /*version*/) { return Type::kListListpackNodes; }

// A part is one node. The cursor holds the node's index, and how much of it is written if it is
// huge: such a node goes in pieces, and uncompressed, because LZF cannot be run in parts.
bool write_part(const Value& value, WriteCursor& cursor, Writer& out) {
  constexpr size_t kPiece = 64 * kKiB;
  const auto& list = static_cast<const List&>(value);
  const Listpack& node = list.node(cursor.position);
  const bool bare = node.bytes().size() > Listpack::kMostBytes;
  const Listpack::Text first = node.at(Listpack::begin()).text();
  const std::string_view bytes = bare ? first.view() : node.bytes();
  if (cursor.detail == 0) {
    if (cursor.position == 0) out.length(list.node_count());
    out.length(bare ? kOneElement : kPackedElements);
  }
  if (bytes.size() <= kMiB) {
    out.string(bytes);
  } else {
    if (cursor.detail == 0) out.length(bytes.size());
    out.raw(bytes.substr(cursor.detail, kPiece));
    cursor.detail += kPiece;
    if (cursor.detail < bytes.size()) return true;
    cursor.detail = 0;
  }
  return ++cursor.position < list.node_count();
}

// Every encoding is a number of pieces, each an element or a packed run of them.
class ListDecoder final : public Decoder {
 public:
  ListDecoder(Type type, const StoreSettings& settings) : type_(type), settings_(settings) {
    if (type == Type::kListZiplist) pieces_left_ = 1;
  }

  std::unique_ptr<Value> step(Reader& in) override {
    if (pieces_left_) {
      read_piece(in);
      if (in.ok()) --*pieces_left_;
    } else if (const uint64_t count = in.length(); in.ok()) {
      pieces_left_ = count;
    }
    return pieces_left_ == 0U ? std::move(list_) : nullptr;
  }

 private:
  void read_piece(Reader& in) {
    if (type_ == Type::kList) return read_element(in);
    if (type_ != Type::kListListpackNodes) return append(read_ziplist(in));
    switch (in.length()) {
      case kOneElement: return read_element(in);
      case kPackedElements: return append(read_listpack(in));
      default: in.damaged("a list has a node of an unknown kind");
    }
  }

  void read_element(Reader& in) {
    const std::string_view element = in.string();
    if (element.size() > List::kLongestElement) in.damaged("a list has an element of 4 GiB");
    if (in.ok()) list_->push(ListEnd::kBack, element, settings_);
  }

  // Old versions of Redis could save an empty node, which adds nothing.
  void append(std::optional<Listpack> elements) {
    if (elements) list_->append(std::move(*elements), settings_);
  }

  Type type_;
  const StoreSettings& settings_;
  std::optional<uint64_t> pieces_left_;
  std::unique_ptr<List> list_ = std::make_unique<List>();
};

std::unique_ptr<Decoder> make_decoder(Type type, Version /*version*/,
                                      const StoreSettings& settings) {
  const bool is_list = type == Type::kList || type == Type::kListZiplist ||
                       type == Type::kListZiplistNodes || type == Type::kListListpackNodes;
  return is_list ? std::make_unique<ListDecoder>(type, settings) : nullptr;
}

}  // namespace

const Codec kListCodec{.type_of = type_of, .write_part = write_part, .decoder_for = make_decoder};

}  // namespace baton::rdb
