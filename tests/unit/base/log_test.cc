#include "base/log.h"

#include <doctest/doctest.h>

#include <cstdio>

#include "base/glob.h"
#include "support/files.h"

namespace baton {

TEST_CASE("log: one line a message, in a file that can be rotated") {
  const test::TempDir dir;
  const std::string path = dir / "log";
  REQUIRE(log::set_file(path));
  CHECK_FALSE(log::set_file(dir / "missing/log"));
  log::set_role('S');
  log::set_level(log::Level::kNotice);

  log::verbose("below the level");
  log::warning("user {}", "a\nforged {}");
  CHECK(glob_match("[0-9]*:S ?? ??? ???? ??:??:??.??? # user a\\\\x0aforged {}\n",
                   test::read_file(path)));

  REQUIRE(std::rename(path.c_str(), (dir / "log.1").c_str()) == 0);
  log::notice("again");
  CHECK(test::read_file(path).ends_with(" * again\n"));

  log::set_role('M');
  CHECK(log::set_file(""));
}

}  // namespace baton
