#include "integration/group/ledger.h"

namespace baton::test {

TEST_CASE("group: while the store is down it keeps serving, and no role changes") {
  Group group(each_store(), 3);
  Ledger ledger;
  group.store().set_down(true);
  EVENTUALLY(group[0].info("group_store_status") == "down");
  ledger.write(group[0]);
  CHECK(group[0]("FAILOVER") == containing("store is down"));
  CHECK(group[0]("GROUP", "SET", "group-max-failovers", 5) == containing("store is down"));

  group[0].kill();
  wait_blocked(group[1], "store is down");
  group.store().set_down(false);
  ledger.check(group.primary());
}

TEST_CASE("group: a record that is damaged, deleted, newer or another's changes nothing") {
  Group group(each_store(), 3);
  Ledger ledger;
  ledger.write(group[0]);
  const std::string record = group[0]("GROUP", "RECORD").text;
  const auto with = [&](std::string_view part, std::string_view instead) {
    return std::string(record).replace(record.find(part), instead.size(), instead);
  };
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"", "missing"},
      {record.substr(0, record.size() / 2), "damaged"},
      {with(R"("format":1)", R"("format":2)"), "damaged"},
      {with(R"("group_id":")", R"("group_id":"0123456789)"), "foreign"}};
  for (const auto& [text, status] : faults) {
    INFO(std::string(status));
    text.empty() ? group.store().erase() : group.store().put(text);
    for (size_t i = 0; i < 3; ++i) {
      const std::string expected = status;
      EVENTUALLY(group[i].info("group_store_status") == expected);
    }
    ledger.check(group[0]);
    group.store().put(record);
    for (size_t i = 0; i < 3; ++i) EVENTUALLY(group[i].info("group_store_status") == "ok");
  }
  CHECK(group[0].info("group_epoch") == "1");

  // A member that restarts without the record founds no second group, and keeps its data.
  group[2].must("SAVE");
  group.store().erase();
  group[2].restart();
  wait_blocked(group[2], "record is missing");
  CHECK(group[2]("EXISTS", "ledger") == 1);
  group.store().put(group[0]("GROUP", "RECORD").text);
  group.wait_stable();
}

TEST_CASE("group: it fails over with an etcd member lost, and logs in to etcd") {
  Etcd etcd(3);
  etcd.ctl({"user", "add", "root:root-secret"});
  etcd.ctl({"user", "add", "baton:secret"});
  etcd.ctl({"role", "add", "groups"});
  etcd.ctl({"role", "grant-permission", "groups", "--prefix", "readwrite", "/baton/"});
  etcd.ctl({"user", "grant-role", "baton", "groups"});
  etcd.ctl({"auth", "enable"});
  Group group(
      StoreKind::kFile, 3,
      {"group-store " + etcd.location(), "group-store-user baton", "group-store-password secret"});
  Ledger ledger;
  ledger.write(group[0]);
  etcd.member(0).kill();
  group[0].kill();
  ledger.check(group.primary());

  Server wrong({"group-name orders", "group-store " + etcd.location(), "group-store-user baton",
                "group-store-password not-it"});
  wait_blocked(wrong, "authentication failed");
  CHECK(!wrong.logged("not-it"));
}

TEST_CASE("group: etcd over mutual TLS") {
  const TempDir dir;
  const Etcd::Tls tls{.ca_cert = dir / "cert", .cert = dir / "cert", .key = dir / "key"};
  REQUIRE(run(words("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/O=test", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-keyout", tls.key, "-out", tls.cert))
              .status == 0);
  const Etcd etcd(1, &tls);
  const Words trusting = {"group-name orders", "group-store " + etcd.location(),
                          "group-store-ca-cert-file " + tls.ca_cert};
  Server anonymous(trusting);
  wait_blocked(anonymous, "store is down");
  Group group(
      StoreKind::kFile, 2,
      words(trusting, "group-store-cert-file " + tls.cert, "group-store-key-file " + tls.key));
  CHECK(group[0]("SET", "k", 1) == "OK");
}

}  // namespace baton::test
