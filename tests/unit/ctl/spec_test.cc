#include "ctl/loop/spec.h"

#include <doctest/doctest.h>

#include "support/files.h"
#include "support/words.h"

namespace baton::ctl {
namespace {

constexpr const char* kPath = "/nowhere/group.toml";
const std::string kStart = "name = \"orders\"\nmembers = 3\nserver = \"/bin/sh\"\n";
const std::string kDriver = kStart + "[driver]\nhosts = [\"a\", \"b\"]\nstop = [\"x\"]\n";

Spec read(const std::string& text) {
  const auto spec = parse_spec(kPath, text);
  REQUIRE_MESSAGE(spec.has_value(), spec.message());
  return *spec;
}

// Without the path.
std::string mistake_in(const std::string& text, const Spec* in_force = nullptr) {
  const auto spec = parse_spec(kPath, text, in_force);
  REQUIRE_FALSE(spec.has_value());
  REQUIRE(spec.message().starts_with(kPath));
  return spec.message().substr(std::string_view(kPath).size() + 1);
}

TEST_CASE("a spec has defaults, and its paths start from its own directory") {
  const Spec spec = read(kStart);
  CHECK(spec.store.location == "file:/nowhere/store");
  CHECK(spec.data_dir == "/nowhere/data");
  CHECK(spec.address_of(2).text() == "127.0.0.1:7003");
  CHECK(spec.replace_after == 300 * kSecond);
  CHECK(spec.max_replacements == 3);
  CHECK(spec.recover);
  CHECK_FALSE(spec.paused);
}

TEST_CASE("the example spec is right") {
  const Spec spec =
      read("server = \"/bin/sh\"\n" + test::read_file(test::source_file("conf/group.toml")));
  CHECK(spec.members == 3);
}

TEST_CASE("a mistake is reported with its line") {
  const std::vector<std::pair<std::string, std::string>> mistakes = {
      {"members = 3\n", "1: 'name' is missing"},
      {"name = \"a b\"\nmembers = 3\n", "1: 'name' is wrong"},
      {"name = \"a\"\nmembers = \"3\"\n", "2: 'members' must be a whole number"},
      {"name = \"a\"\nmembers = 0\n", "2: 'members' must be from 1 to 32"},
      {"name = \"a\"\nmembers = 1\nserver = \"/bin/sh\"\n", "2: 'members' must be at least 2"},
      {"name = \"a\"\nmembers = 3\nserver = \"/bin\"\n", "3: 'server' must be a program"},
      {kStart + "paused = \n", "4: "},
      {kStart + "members = 5\n", "4: "},
      {kStart + "format = 2\n", "4: 'format'"},
      {kStart + "first_port = 1\n", "4: 'first_port' is not a key here"},
      {kStart + "first-port = 65533\n", "4: 'first-port' leaves no room"},
      {kStart + "store = \"s3:bucket\"\n", "4: 'store' is wrong"},
      {kStart + "recover = \"no\"\n", "4: 'recover' must be true or false"},
      {kStart + "[config]\nmaxclients = \"many\"\n", "5: bad value for 'maxclients'"},
      {kStart + "[config]\nmaxclients = 1.5\n", "5: 'maxclients' must be"},
      {kStart + "[config]\n\npaused = true\n", "6: unknown directive 'paused'"},
      {kStart + "[config]\nSLAVEOF = \"a 1\"\n", "5: 'replicaof' is for batonctl to choose"},
      {kStart + "[config]\nbind = \"::1\"\n", "5: 'bind' must include 127.0.0.1"},
      {kDriver, "4: 'start' is missing"},
      {kDriver + "start = \"ssh a b\"\n", "7: 'start' must be a list"},
      {kDriver + "start = [\"{hots}\"]\n", "7: 'start' is wrong: {hots}"},
      {kDriver + "start = [\"x\"]\ndata-dir = \"/a;b\"\n", "8: 'data-dir' may have only"},
      {kStart + "[driver]\nhosts = [\"-oProxyCommand\"]\nstart = [\"x\"]\nstop = [\"x\"]\n",
       "5: 'hosts' may have only"},
  };
  for (const auto& [text, start] : mistakes)
    CHECK(mistake_in(text).substr(0, start.size()) == start);
}

TEST_CASE("what identifies a group cannot change under a running loop") {
  const Spec in_force = read(kStart);
  CHECK(mistake_in(kStart + "data-dir = \"other\"\n", &in_force)
            .starts_with("4: 'data-dir' cannot change"));
  CHECK(mistake_in(kStart + "store = \"file:other\"\n", &in_force)
            .starts_with("4: 'store' cannot change"));
  CHECK(parse_spec(kPath, kStart + "data-dir = \"./data/\"\n", &in_force).has_value());
}

TEST_CASE("only what takes a restart changes the revision") {
  const auto revision = [](const std::string& more) {
    return read(kStart + more).recipe.revision();
  };
  CHECK(revision("paused = true\n[config]\ngroup-failover-timeout = 500\n") == revision(""));
  CHECK(revision("[config]\ntimeout = 1\nmaxclients = 9\n") ==
        revision("[config]\nmaxclients = 9\ntimeout = \"1\"\n"));
  CHECK(revision("[config]\ntimeout = 1\n") != revision(""));
  CHECK(revision("release = \"2\"\n") != revision(""));
}

TEST_CASE("text in [config] stays one value of a member's file") {
  const Spec spec = read(kStart + R"([config]
requirepass = "a b\nport 1"
save = ["60 1", "10 100"]
rdbchecksum = false
group-discovery-port = 26379
)");
  const std::string text =
      config_text({.address = spec.address_of(1), .dir = "/d"}, spec.recipe, "");
  CHECK(test::contains(text, "\nrequirepass \"a b\\nport 1\"\n"));
  CHECK(test::contains(text, "\nmasterauth \"a b\\nport 1\"\n"));
  CHECK(test::contains(text, "\nsave 60 1\nsave 10 100\n"));
  CHECK(test::contains(text, "\nrdbchecksum no\n"));
  CHECK(test::contains(text, "\ngroup-discovery-port 26380\n"));
}

}  // namespace
}  // namespace baton::ctl
