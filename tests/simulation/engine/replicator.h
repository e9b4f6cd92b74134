#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "group/rules/member.h"
#include "simulation/engine/checker.h"
#include "simulation/engine/network.h"

namespace baton::simulation {

// Stands in for src/replication and the data files: one process's stream, its link to a source, its
// feeds to replicas, and its disk.
class Replicator {
 public:
  struct Feed {
    std::shared_ptr<Link> link;
    // Nothing until its PSYNC has been accepted, and until it has first acknowledged.
    std::optional<Write> sent;
    std::optional<int64_t> acknowledged;
    bool is_closed = false;
  };

  Replicator(Stage& stage, Network& network, Checker& checker, NodeIndex self);

  // As the methods of Node.
  void detach();
  void follow(group::Ticket ticket);
  void lead(std::string stream);

  Write append() { return data().head = stage_.history.add(data().head); }
  // Returns whether a feed has acknowledged something, or has gone.
  bool receive(const group::Member& member);
  void flush();
  void sync_disk();
  // Those that should be up come back by themselves.
  void drop_connections();

  int64_t end() const { return stage_.history.offset(stage_.machines[self_].memory.head); }
  int64_t safe_offset() const;
  const std::vector<Feed>& feeds() const { return feeds_; }

 private:
  Dataset& data() { return stage_.machines[self_].memory; }
  void continue_as(std::string stream);
  bool can_continue(const Frame& request);
  void drop_feeds();
  void close_link();
  void on_frame(const Frame& frame);
  void serve(Feed& feed, const Frame& request, const group::Member& member);

  Stage& stage_;
  Network& network_;
  Checker& checker_;
  NodeIndex self_;

  // The ids that the stream had before, each with the offset at which it ended.
  std::vector<std::pair<std::string, int64_t>> past_;
  int64_t backlog_begin_;
  // The disk still has the data from before a full sync.
  bool disk_is_obsolete_ = false;
  std::vector<Feed> feeds_;

  std::optional<group::Ticket> ticket_;
  std::shared_ptr<Link> link_;
  Micros retry_at_ = 0;
  bool is_streaming_ = false;
  int64_t acknowledged_ = -1;
};

}  // namespace baton::simulation
