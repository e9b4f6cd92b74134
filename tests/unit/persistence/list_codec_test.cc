#include "store/types/list.h"
#include "support/words.h"
#include "unit/persistence/codec_driver.h"

namespace baton::codec_driver {
namespace {

using namespace std::string_literals;
using rdb::Type;
using rdb::Writer;
using test::Words;

Words elements_of(const Loaded& loaded) {
  Words elements;
  loaded.as<List>().for_each([&](std::string_view element) { elements.emplace_back(element); });
  REQUIRE(elements.size() == loaded.value->size());
  return elements;
}

Saved save_list(const Words& elements, bool compress = false) {
  List list;
  for (const std::string_view element : elements) list.push(ListEnd::kBack, element, {});
  return save(list, compress);
}

Words numbered(int count) {
  Words elements;
  for (int i = 0; i < count; ++i) elements.push_back((i % 2 == 0 ? "" : "e") + std::to_string(i));
  return elements;
}

// Each entry is a type byte and its payload.
std::string ziplist(const Words& entries) {
  std::string bytes(10, '\0');
  size_t last = bytes.size();
  for (const std::string& entry : entries) {
    const auto previous = static_cast<uint32_t>(bytes.size() - last);
    last = bytes.size();
    bytes += static_cast<char>(std::min(previous, 254U));
    if (previous >= 254) bytes += payload([&](Writer& out) { out.fixed(previous); });
    bytes += entry;
  }
  bytes += '\xFF';
  store(bytes.data(), static_cast<uint32_t>(bytes.size()));
  store(&bytes[4], static_cast<uint32_t>(last));
  store(&bytes[8], static_cast<uint16_t>(entries.size()));
  return bytes;
}

TEST_CASE("a list survives saving, however its bytes arrive") {
  for (const int count : {1, 100, 5000}) {
    const Words elements = numbered(count);
    const Saved saved = save_list(elements, count == 100);
    CHECK(saved.type == Type::kListListpackNodes);
    const Loaded loaded = load(saved.type, saved.bytes, {}, 7);
    CHECK(elements_of(loaded) == elements);
    CHECK(loaded.value->encoding() == (count < 5000 ? "listpack" : "quicklist"));
  }
}

TEST_CASE("a huge list element is saved in pieces") {
  const Words elements = {"a", std::string(3 * kMiB, 'x'), "b"};
  const Saved saved = save_list(elements);
  CHECK(saved.largest_part < 100 * kKiB);
  CHECK(elements_of(load(saved.type, saved.bytes)) == elements);
}

TEST_CASE("a loaded list follows the settings, not the nodes it was saved in") {
  const Saved saved = save_list(numbered(3000));
  const Loaded cut = load(saved.type, saved.bytes, {.list_max_listpack_size = 10});
  CHECK(cut.as<List>().node_count() == 300);
  CHECK(elements_of(cut) == numbered(3000));
  const Loaded joined = load(saved.type, saved.bytes, {.list_max_listpack_size = -5});
  CHECK(joined.as<List>().encoding() == "listpack");
  CHECK(elements_of(joined) == numbered(3000));
}

TEST_CASE("a ziplist's every kind of entry is read") {
  const std::string medium(300, 'm');
  const std::string bytes =
      ziplist({"\x02hi", "\x41\x2C" + medium, "\x80\0\0\0\x01z"s, "\xF1", "\xFD", "\xFE\x80",
               "\xC0\x00\x80"s, "\xF0\xFE\xFF\xFF", "\xF0\xFF\xFF\x7F", "\xD0\0\0\0\x80"s,
               "\xE0\0\0\0\0\x01\0\0\0"s});
  CHECK(elements_of(load(Type::kListZiplist, blob(bytes))) ==
        Words{"hi", medium, "z", "0", "12", "-128", "-32768", "-2", "8388607", "-2147483648",
              "4294967296"});
}

TEST_CASE("a ziplist whose framing is wrong is refused") {
  const std::string good = ziplist({"\x01x", "\xF2"});
  // All but the one byte of text and the one that holds a number.
  for (const size_t at : {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15}) {
    std::string bad = good;
    bad[at] = static_cast<char>(bad[at] ^ 2);
    CAPTURE(at);
    CHECK(load(Type::kListZiplist, blob(bad)).problem == "a ziplist is malformed");
  }
  for (const std::string& entry : {"\xC1\0\0"s, "\xFF"s, "\x80\xFF\xFF\xFF\xFF"s}) {
    CHECK(load(Type::kListZiplist, blob(ziplist({entry}))).problem == "a ziplist is malformed");
  }
}

TEST_CASE("lists of plain elements and of nodes are read, and empty nodes are skipped") {
  CHECK(elements_of(load(Type::kList, "\x02" + blob("a") + blob("7"), {}, 1)) == Words{"a", "7"});
  const auto ziplists =
      "\x03" + blob(ziplist({"\x01x"})) + blob(ziplist({})) + blob(ziplist({"\xF2"}));
  CHECK(elements_of(load(Type::kListZiplistNodes, ziplists, {}, 1)) == Words{"x", "1"});
  const auto empty_node = "\x02" + blob(Listpack().bytes());
  const auto nodes = "\x03" + empty_node + "\x01" + blob("plain") + empty_node;
  CHECK(elements_of(load(Type::kListListpackNodes, nodes, {}, 1)) == Words{"plain"});
  CHECK(elements_of(load(Type::kListListpackNodes, "\x01" + empty_node)).empty());
}

TEST_CASE("a damaged list is refused, or is a sound list") {
  CHECK(load(Type::kListListpackNodes, "\x01\x03" + blob("x")).problem ==
        "a list has a node of an unknown kind");
  CHECK(load(Type::kListListpackNodes, "\x01\x02" + blob("x")).problem ==
        "a listpack is malformed");
  CHECK(load(Type::kList, payload([](Writer& out) { out.length(UINT64_MAX); })).problem ==
        "truncated");

  const Saved saved = save_list(numbered(12));
  for (size_t at = 0; at < saved.bytes.size(); ++at) {
    CHECK(load(saved.type, saved.bytes.substr(0, at)).problem == "truncated");
    for (int bit = 0; bit < 8; ++bit) {
      std::string bad = saved.bytes;
      bad[at] = static_cast<char>(bad[at] ^ (1 << bit));
      const Loaded loaded = load(saved.type, bad);
      if (loaded.problem.empty()) CHECK(elements_of(loaded) != numbered(12));
    }
  }
}

}  // namespace
}  // namespace baton::codec_driver
