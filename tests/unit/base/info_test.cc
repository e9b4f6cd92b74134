#include "base/info.h"

#include <doctest/doctest.h>

namespace baton {

TEST_CASE("info: sections are set apart by a blank line") {
  Info info;
  info.section("One");
  info.field("count", 3);
  info.section("Two");
  info.field("flag", true);
  CHECK(info.text() == "# One\r\ncount:3\r\n\r\n# Two\r\nflag:1\r\n");
}

TEST_CASE("info: a value cannot forge a field") {
  Info info;
  info.field("host", "x\r\nrole:master");
  CHECK(info.text() == "host:x\\x0d\\x0arole:master\r\n");
}

}  // namespace baton
