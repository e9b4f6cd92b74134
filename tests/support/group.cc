#include "support/group.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <cstdio>

#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

constexpr const char* kKey = "/baton/groups/orders";

void expect_zero(int status, const char* what) {
  if (status != 0) throw Failure(std::string("cannot ") + what);
}

}  // namespace

GroupStore::GroupStore(StoreKind kind) {
  if (kind == StoreKind::kEtcd) etcd_ = std::make_unique<Etcd>();
}

std::string GroupStore::location() const {
  return etcd_ ? etcd_->location() : "file:" + (dir_ / "store");
}

void GroupStore::set_down(bool down) {
  if (etcd_) return set_stalled(down);
  const std::string here = dir_ / "store";
  const std::string away = dir_ / "away";
  expect_zero(std::rename((down ? here : away).c_str(), (down ? away : here).c_str()),
              "move the store");
}

void GroupStore::set_stalled(bool stalled) {
  if (etcd_) return stalled ? etcd_->member(0).freeze() : etcd_->member(0).thaw();
  lock_ = Descriptor(stalled ? open((dir_ / "store/orders.json.lock").c_str(), O_RDWR | O_CLOEXEC)
                             : -1);
  if (stalled) expect_zero(flock(lock_.get(), LOCK_EX), "lock the store");
}

void GroupStore::put(std::string_view text) {
  if (etcd_) {
    etcd_->ctl({"put", kKey}, text);
  } else {
    write_file(dir_ / "new", text);
    expect_zero(std::rename((dir_ / "new").c_str(), (dir_ / "store/orders.json").c_str()),
                "write the record");
  }
}

void GroupStore::erase() {
  if (etcd_) {
    etcd_->ctl({"del", kKey});
  } else {
    expect_zero(std::remove((dir_ / "store/orders.json").c_str()), "delete the record");
  }
}

Group::Group(StoreKind kind, size_t size, const Words& directives)
    : store_(kind),
      directives_(words("group-name orders", "group-store " + store_.location(),
                        "group-failover-timeout 1000", directives)) {
  for (size_t i = 0; i < size; ++i) add();
  if (size > 1) wait_eligible(static_cast<int>(size) - 1);
  if (size > 1) wait_stable();
}

Server& Group::add(const Words& directives) {
  Server& member = members_.emplace_back(words(directives_, directives));
  wait_for("a member to read the record", [&] { return member.info("group_epoch") != "0"; });
  return member;
}

Server& Group::primary() {
  auto found = members_.end();
  wait_for("a primary", [&] {
    found = std::ranges::find_if(members_, [](Server& member) {
      return member.running() && member.info("role") == "master";
    });
    return found != members_.end();
  });
  return *found;
}

void Group::wait_stable() {
  wait_for("a stable group", [&] {
    const std::string epoch = primary().info("group_epoch");
    return std::ranges::all_of(members_, [&](Server& member) {
      return !member.running() ||
             (member.info("group_state") == "stable" && member.info("group_epoch") == epoch);
    });
  });
}

void Group::wait_eligible(int count) {
  wait_for("eligible replicas",
           [&] { return primary().info_number("group_eligible_replicas") == count; });
}

}  // namespace baton::test
