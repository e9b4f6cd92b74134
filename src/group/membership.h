#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "config/settings.h"
#include "group/encoding.h"
#include "group/event_command.h"
#include "group/peers.h"
#include "group/store_client.h"
#include "replication/arbiter.h"
#include "replication/node.h"

namespace baton::group {

// Runs a Member on a real node: tells it what happens, and has the node take the roles it gives.
class Membership final : private Arbiter, Pinned {
 public:
  // The state of the node's own disk.
  struct DiskState {
    bool ok = true;
    // How far the stream is as safe as the settings make it.
    Offset safe_offset = 0;
  };

  struct Parts {
    io::Network& network;
    io::FileSystem& files;
    const Keyspace& keyspace;
    Node& node;
    std::function<DiskState()> disk;
  };

  enum class Change : uint8_t {
    // Any step of the Member: time has passed, or the record or a report has changed.
    kStepped,
    kCommitted,
    // This node's term as the primary. It ends before the node changes its role.
    kTermBegan,
    kTermEnding,
  };

  // Keeps the policy in `settings` equal to the record's.
  Membership(const Parts& parts, Settings& settings);

  void listen(std::function<void(Change)> listener) { listeners_.push_back(std::move(listener)); }
  // Enters the group that the settings name, if any. From now on only the group makes this node a
  // primary.
  Result<> enter();
  // Call once the data is loaded.
  void start();
  // Call when a setting that its address comes from has changed, or is about to.
  Result<> check_address() const;
  void announce_address();

  bool active() const { return store_ != nullptr; }
  // Null until the node knows its own id.
  const Member* member() const { return member_ ? &*member_ : nullptr; }
  const Record* record() const { return member_ ? member_->record() : nullptr; }
  // Null unless this node is the primary.
  const Leader* leader() const;
  Status status() const;
  // Only during its term. It first takes in what has been logged since it was last asked.
  Offset committed();

  Result<> receive(std::string_view text);
  void edit(Member::Edit edit, Member::Done done);
  void force_promotion(Member::Done done);
  // Call when the disk's safe offset has moved.
  void on_disk_progress();

  void describe(Info& info) const;

 private:
  bool has_lease() const override;
  Result<> check_ticket(std::string_view text) const override;
  Result<> check_successor(std::string_view text) const override;
  bool all_committed() override {
    return leader() != nullptr && committed() >= parts_.node.stream().end();
  }
  void hand_over(std::string_view ticket, std::function<void(const Result<>&)> done) override;
  void abort_handover() override;

  void on_identified(const NodeState& state, const io::Endpoint& address);
  void step();
  Local observe() const;
  void take_role(const Role& role);
  void carry_out(Output output);
  void on_new_record(const Record& record);
  void read_acknowledgements();
  void revive_link();
  void evacuate(const MemberId& target);
  void announce(Change change);

  Parts parts_;
  Settings& settings_;
  io::Worker worker_;
  std::unique_ptr<StoreClient> store_;
  Peers peers_;
  EventCommand event_command_;
  io::Task step_task_;
  io::Timer ticker_;
  std::vector<std::function<void(Change)>> listeners_;

  bool loaded_ = false;
  bool may_found_ = false;
  std::string identity_problem_;
  NodeState saved_state_;
  io::Descriptor state_claim_;
  std::optional<Member> member_;
  Role role_;
  uint64_t seen_version_ = 0;
  std::string logged_obstacle_;
  Offset committed_ = -1;
  Offset advanced_to_ = -1;
};

}  // namespace baton::group
