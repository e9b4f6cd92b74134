#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>

#include "support/etcd.h"
#include "support/server.h"

namespace baton::test {

enum class StoreKind : uint8_t { kFile, kEtcd };

// Where the group "orders" keeps its record, with ways to disturb that.
class GroupStore : Pinned {
 public:
  explicit GroupStore(StoreKind kind);

  std::string location() const;
  // Requests fail.
  void set_down(bool down);
  // Swaps wait.
  void set_stalled(bool stalled);
  void put(std::string_view text);
  void erase();

 private:
  TempDir dir_;
  std::unique_ptr<Etcd> etcd_;
  Descriptor lock_;
};

// A running group, whose first member is the primary. Its timeout is a second unless the directives
// say otherwise. Waiting throws a Failure if it is in vain.
class Group : Pinned {
 public:
  Group(StoreKind kind, size_t size, const Words& directives = {});

  GroupStore& store() { return store_; }
  size_t size() const { return members_.size(); }
  Server& operator[](size_t index) { return members_[index]; }
  // Starts another, with these directives too.
  Server& add(const Words& directives = {});

  // Waits for one of the running members to be the primary. It must not meet a frozen one.
  Server& primary();
  // Waits until all running members say that the group is stable, and name the same epoch.
  void wait_stable();
  void wait_eligible(int count);

 private:
  GroupStore store_;
  Words directives_;
  std::deque<Server> members_;
};

}  // namespace baton::test
