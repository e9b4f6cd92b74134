#include <csignal>
#include <filesystem>

#include "base/text.h"
#include "integration/ctl/driven_group.h"
#include "support/certificates.h"
#include "support/etcd.h"

namespace baton::test {
namespace {

TEST_CASE("members outlive the loop, which adopts them, and stop ends them with their data kept") {
  DrivenGroup group;
  group.config["group-failover-timeout"] = "2000";
  group.save();
  CHECK_SAYS(batonctl("run", group.spec(), "--until-ready"), 0, "would it fail over safely?\nYes.");
  group.member(group.primary()).must("SET", "k", 1);
  const std::vector<int> before = group.processes();
  REQUIRE(before.size() == 3);

  const Finished again = batonctl("run", group.spec(), "--until-ready");
  CHECK_SAYS(again, 0, "matches the spec");
  CHECK_FALSE(contains(again.output, "Starting"));
  CHECK(group.processes() == before);

  CHECK_SAYS(batonctl("stop", group.spec()), 0, "Stopping orders-1");
  CHECK(group.processes().empty());
  group.drive();
  group.wait_until_matched(3);
  CHECK(group.member(group.primary())("GET", "k") == "1");
}

TEST_CASE("a dead member is restarted, but not while paused, and even without its directory") {
  DrivenGroup group;
  group.drive();
  group.wait_until_matched(3);
  group.member(0).must("SET", "k", 1);
  group.keys["paused"] = "true";
  group.save();
  group.wait_for_log("Paused, with 3 of 3");
  group.mark();
  ::kill(group.pid_of(2), SIGKILL);
  group.wait_for_log("Paused, with 2 of 3");
  EVENTUALLY(group.processes().size() == 2);
  CHECK_FALSE(contains(group.log(), "Starting"));

  std::filesystem::remove_all(group.dir / "data/orders-3");
  group.keys.erase("paused");
  group.apply(3);
  CHECK(group.member(2)("DBSIZE") == 1);
  CHECK(group.member(0).must("GROUP", "STATUS").field("members").size() == 3);
}

TEST_CASE("a spec with a mistake is reported with its line, and the last good one stays in force") {
  DrivenGroup group;
  group.drive();
  group.wait_until_matched(3);
  group.keys["members"] = "2";
  group.more = "maxclients = \"many\"\n";
  group.save();
  group.wait_for_log("group.toml:7: bad value for 'maxclients'");
  CHECK_SAYS(batonctl("run", "--check", group.spec()), 1, "group.toml:7:");

  group.mark();
  ::kill(group.pid_of(2), SIGKILL);
  group.wait_for_log("Starting orders-3");
  group.wait_until_matched(3);
}

TEST_CASE("two loops cannot drive one group") {
  std::optional<Etcd> etcd;
  DrivenGroup group;
  DrivenGroup rival;
  group.keys["store"] = quote("file:" + (group.dir / "store"));
  SUBCASE("with a file store") {}
  SUBCASE("with etcd") { group.keys["store"] = quote(etcd.emplace().location()); }
  group.keys["members"] = "2";
  group.drive();
  group.wait_until_matched(2);
  CHECK_SAYS(batonctl("run", group.spec()), 1, "another batonctl, process");
  CHECK_SAYS(batonctl("stop", group.spec()), 1, "another batonctl, process");

  rival.keys["store"] = group.keys["store"];
  rival.keys["paused"] = "true";
  rival.save();
  CHECK_SAYS(batonctl("run", rival.spec()), 1, "is driven from");
  rival.drive({"--take-over"});
  group.wait_for_log("is driven from");
  CHECK(group.processes().size() == 2);
}

TEST_CASE("a server that has a member's port is left alone") {
  DrivenGroup group;
  Server stranger;
  group.keys["first-port"] = std::to_string(stranger.port());
  group.save();
  CHECK_SAYS(batonctl("run", group.spec(), "--until-ready"), 1, "another server has its port");
  CHECK_SAYS(batonctl("stop", group.spec()), 0, "");
  CHECK(stranger.running());
  CHECK(stranger.info("group_enabled") == "0");
  CHECK(group.processes().empty());
}

TEST_CASE("a group with a password and TLS") {
  const Authority authority;
  const Certificate certificate = authority.issue("node");
  DrivenGroup group;
  group.keys["members"] = "2";
  group.config.insert({{"requirepass", quote("two words")},
                       {"tls-replication", "true"},
                       {"tls-cert-file", quote(certificate.file)},
                       {"tls-key-file", quote(certificate.key_file)},
                       {"tls-ca-cert-file", quote(authority.file())}});
  group.drive(certificate.client_options(group.ports[0]));
  group.wait_until_matched(2);
  CHECK_FALSE(contains(group.log(), "two words"));
  CHECK_SAYS(batonctl(certificate.client_options(group.ports[1]), "-a", "two words", "status"), 0,
             "in sync");
  CHECK_SAYS(batonctl("run", "--check", group.spec()), 1, "--tls");
}

}  // namespace
}  // namespace baton::test
