#include "base/glob.h"

#include <doctest/doctest.h>

#include <string>

namespace baton {

TEST_CASE("glob: wildcards, classes and escapes") {
  CHECK(glob_match("h?llo*", "hello world"));
  CHECK(glob_match("*a*b", "xaxab"));
  CHECK(glob_match("[c-a]x", "bx"));
  CHECK(glob_match("\\*", "*"));
  CHECK_FALSE(glob_match("\\*", "a"));
  CHECK_FALSE(glob_match("[^a-c]", "b"));
  CHECK_FALSE(glob_match("a?", "a"));
  CHECK(glob_match_any_case("MAX*", "maxmemory"));
}

TEST_CASE("glob: a pattern that defeats backtracking matchers is answered") {
  std::string pattern;
  for (int i = 0; i < 500; ++i) pattern += "a*";
  CHECK_FALSE(glob_match(pattern + "b", std::string(2000, 'a')));
}

}  // namespace baton
