#include "store/containers/listpack.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "support/dice.h"

namespace baton {
namespace {

using namespace std::literals;
using test::Dice;
using Texts = std::vector<std::string>;

Texts forwards(const Listpack& pack) {
  Texts texts;
  for (auto at = Listpack::begin(); at != pack.end();) texts.emplace_back(pack.read(at).text());
  return texts;
}

Texts backwards(const Listpack& pack) {
  Texts texts;
  for (auto at = pack.end(); at != Listpack::begin();) {
    at = pack.previous(at);
    texts.emplace_back(pack.at(at).text());
  }
  std::ranges::reverse(texts);
  return texts;
}

Listpack pack_of(const Texts& texts) {
  Listpack pack;
  for (const std::string_view text : texts) pack.append(text);
  return pack;
}

// Mostly at or beside a limit of one of the encodings.
std::string random_text(Dice& dice) {
  constexpr std::array kBits = {0, 7, 12, 15, 23, 31, 62};
  constexpr std::array kSizes = {1, 63, 126, 4095, 16377};
  constexpr std::array kOdd = {
      "-0", "01", "+1", "9223372036854775807", "9223372036854775808", "-9223372036854775808"};
  if (dice.percent(10)) return dice.pick(kOdd);
  const int64_t offset = dice.between(-1, 1);
  if (dice.percent(40)) return dice.bytes(static_cast<size_t>(dice.pick(kSizes) + offset));
  const int64_t magnitude = (int64_t{1} << dice.pick(kBits)) + offset;
  return std::to_string(dice.percent(50) ? magnitude : -magnitude);
}

TEST_CASE("listpack: has the bytes that the format prescribes") {
  CHECK(Listpack().bytes() == "\x07\0\0\0\0\0\xff"sv);
  const Listpack pack = pack_of({"5", "-1", "4096", "hi"});
  CHECK(pack.bytes() ==
        "\x14\0\0\0\x04\0"
        "\x05\x01"
        "\xdf\xff\x02"
        "\xf1\0\x10\x03"
        "\x82hi\x03\xff"sv);
}

TEST_CASE("listpack: agrees with a vector under random splices") {
  Dice dice(1);
  Listpack pack;
  Texts model;
  for (int i = 0; i < 2000; ++i) {
    const size_t index = dice.below(model.size() + 1);
    const size_t most_removed = model.size() > 30 ? 6 : 2;
    const size_t removed = dice.below(std::min(model.size() - index, most_removed) + 1);
    Texts added(dice.below(4));
    std::vector<Listpack::Element> elements;
    for (std::string& text : added) elements.emplace_back(text = random_text(dice));
    pack.splice(pack.seek(index), removed, elements);
    const auto first = model.begin() + static_cast<ptrdiff_t>(index);
    model.insert(model.erase(first, first + static_cast<ptrdiff_t>(removed)), added.begin(),
                 added.end());

    REQUIRE(pack.size() == model.size());
    REQUIRE(forwards(pack) == model);
    REQUIRE(backwards(pack) == model);
    size_t bytes = Listpack::kEmptyBytes;
    for (const std::string_view text : model) bytes += Listpack::Element(text).packed_size();
    REQUIRE(pack.bytes().size() == bytes);
    REQUIRE(Listpack::from_bytes(pack.bytes()).value().bytes() == pack.bytes());
    const std::string wanted = random_text(dice);
    const auto place = static_cast<size_t>(std::ranges::find(model, wanted) - model.begin());
    REQUIRE(pack.find({wanted}) == pack.seek(place));
  }
}

TEST_CASE("listpack: a search with a stride passes over values") {
  const Listpack pack = pack_of({"a", "b", "b", "7", "c"});
  CHECK(pack.find("b"sv, Listpack::begin(), 2) == pack.seek(2));
  CHECK(pack.find("7"sv, Listpack::begin(), 2) == pack.end());
  CHECK(pack.find(7, pack.seek(1), 2) == pack.seek(3));
}

TEST_CASE("listpack: counts more elements than its header can") {
  const std::vector<Listpack::Element> ones(70000, 1);
  Listpack pack;
  pack.splice(Listpack::begin(), 0, ones);
  CHECK(pack.size() == 70000);
  CHECK(Listpack::from_bytes(pack.bytes()).value().size() == 70000);
  pack.erase(Listpack::begin(), 69990);
  CHECK(pack.bytes() == pack_of(Texts(10, "1")).bytes());
}

TEST_CASE("listpack: digits that another writer stored as a string are the same element") {
  const auto pack = Listpack::from_bytes(
      "\x0b\0\0\0\x01\0\x82"
      "42\x03\xff"sv);
  REQUIRE(pack.has_value());
  CHECK(pack->at(Listpack::begin()).number() == 42);
  CHECK(pack->find(42) == Listpack::begin());
}

TEST_CASE("listpack: damaged bytes are refused") {
  for (const std::string_view bytes : {
           ""sv,
           "\x08\0\0\0\0\0\xff"sv,                            // The wrong total size.
           "\x07\0\0\0\x01\0\xff"sv,                          // The wrong count.
           "\x07\0\0\0\0\0\0"sv,                              // No terminator.
           "\x09\0\0\0\x01\0\x05\x02\xff"sv,                  // The wrong backward length.
           "\x09\0\0\0\x01\0\xf5\x01\xff"sv,                  // An unknown type.
           "\x09\0\0\0\x01\0\xf4\x01\xff"sv,                  // A number cut short.
           "\x0a\0\0\0\x01\0\xff\x05\x01\xff"sv,              // An early terminator.
           "\x0d\0\0\0\x01\0\xf0\xff\xff\xff\xff\x05\xff"sv,  // A string of 4 GiB.
       }) {
    CHECK(!Listpack::from_bytes(bytes));
  }
}

TEST_CASE("listpack: whatever damage it accepts leaves it safe to walk") {
  const Listpack pack = pack_of({"1", "-300", "70000", "", "text", std::string(130, 'x')});
  int accepted = 0;
  for (size_t place = 0; place < pack.bytes().size(); ++place) {
    REQUIRE(!Listpack::from_bytes(pack.bytes().substr(0, place)));
    for (int value = 0; value < 256; ++value) {
      std::vector<char> bytes(pack.bytes().begin(), pack.bytes().end());
      bytes[place] = static_cast<char>(value);
      const auto damaged = Listpack::from_bytes({bytes.data(), bytes.size()});
      if (!damaged) continue;
      ++accepted;
      REQUIRE(forwards(*damaged).size() == damaged->size());
      REQUIRE(forwards(*damaged) == backwards(*damaged));
    }
  }
  CHECK(accepted > 130 * 256);
}

}  // namespace
}  // namespace baton
