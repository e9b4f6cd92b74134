#pragma once

#include <map>
#include <memory>

#include "config/replication_settings.h"
#include "group/rules/report.h"
#include "io/network.h"

namespace baton::group {

// The links on which this member sends its reports: to the others' data ports, logged in as for
// replication. A report that cannot go at once is dropped, since another will follow.
class Peers : Pinned {
 public:
  Peers(io::Network& network, const ReplicationSettings& settings);
  ~Peers();

  // A link that has had no reply for `patience` is made anew.
  void send(const Report& report, const io::Endpoint& address, Micros patience);
  // Closes the links to those who are members no more.
  void prune(const Record& record);

 private:
  class Link;

  io::Network& network_;
  const ReplicationSettings& settings_;
  std::map<MemberId, std::unique_ptr<Link>> links_;
};

}  // namespace baton::group
