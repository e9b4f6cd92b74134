#include "base/text.h"

#include <doctest/doctest.h>

namespace baton {

using namespace std::string_literals;
using Words = std::vector<std::string>;

TEST_CASE("text: case is ignored for ASCII letters only") {
  CHECK(same_word("GetDel", "gETdEL"));
  CHECK_FALSE(same_word("get", "gets"));
  CHECK_FALSE(same_word("[", "{"));
  CHECK(to_lower("A@Z[\xc9") == "a@z[\xc9");
  CHECK(to_upper("a`z{\xe9") == "A`Z{\xe9");
}

TEST_CASE("text: a secret matches only itself") {
  CHECK(same_secret("abc", "abc"));
  CHECK(same_secret("", ""));
  for (const char* offered : {"", "ab", "abd", "abcabc"}) CHECK_FALSE(same_secret(offered, "abc"));
  CHECK_FALSE(same_secret("a", ""));
}

TEST_CASE("text: trimming, splitting and joining") {
  CHECK(trim(" \t a b\r\n") == "a b");
  CHECK(trim("  ").empty());
  CHECK(split(",a,,b", ',') == std::vector<std::string_view>{"", "a", "", "b"});
  CHECK(join(Words{"", "a", "b"}, ", ") == ", a, b");
  CHECK(to_hex("\0\x7f\xff"s) == "007fff");
}

TEST_CASE("text: control characters cannot break a line") {
  CHECK(printable("a\r\nb\0\x7f"s) == "a\\x0d\\x0ab\\x00\\x7f");
  CHECK(is_one_word("a-b"));
  for (const char* text : {"a b", "a\n", "\xff"}) CHECK_FALSE(is_one_word(text));
}

TEST_CASE("text: words honour quotes and escapes") {
  CHECK(split_words(" \t") == Words{});
  CHECK(split_words(R"( a  "b c" '' )") == Words{"a", "b c", ""});
  CHECK(split_words(R"("\x41\n\"\q\xZZ")") == Words{"A\n\"qxZZ"});
  CHECK(split_words(R"('\n\'')") == Words{"\\n'"});
  CHECK(split_words(R"(a"b c")") == Words{"ab c"});
  for (const char* line : {R"("a)", R"('a)", R"("a"b)", R"('a'b)", R"("a\")", R"("a\)"}) {
    CHECK_MESSAGE(!split_words(line), std::string(line));
  }
}

TEST_CASE("text: any bytes survive quoting, as one line") {
  std::string bytes;
  for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
  CHECK(split_words(quote(bytes)) == Words{bytes});
  CHECK(printable(quote(bytes)) == quote(bytes));
}

}  // namespace baton
