#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "base/pinned.h"
#include "commands/streams/common.h"

namespace baton::streams {

// What one command does to a group on behalf of one consumer. The outcome depends on the clock and
// on who asked first, so each change is logged as its result, in commands that Redis 7.0 has.
class ConsumerTurn : Pinned {
 public:
  // The key must hold a stream that has the group.
  ConsumerTurn(Call& call, std::string_view key, std::string_view group, std::string_view consumer);
  ~ConsumerTurn();

  const Stream& stream() const { return stream_; }
  const ConsumerGroup& group() const { return group_; }
  // Creates it if it is new.
  Consumer& consumer();

  // Notes that the consumer got an entry that it did not have.
  void mark_active() { consumer().active_at = call_.keyspace.now(); }
  // Makes an entry of the stream pending with the consumer.
  void assign(StreamId id, Delivery delivery);
  // For a pending entry that is no longer in the stream.
  void forget(StreamId id);
  void move_group(const GroupPosition& position);

 private:
  void log_forgotten();
  void log_assigned();

  Call& call_;
  std::string_view key_;
  std::string_view group_name_;
  std::string_view consumer_name_;
  Edit<Stream> edit_;
  Stream& stream_;
  ConsumerGroup& group_;
  Consumer* consumer_ = nullptr;
  bool changed_ = false;
  bool moved_ = false;
  // Logged at the end, so that the names are not repeated for each id. An id that is assigned twice
  // has a count that is no lower the second time, so in this order the last assignment wins.
  std::map<Delivery, std::vector<StreamId>> assigned_;
  std::vector<StreamId> forgotten_;
};

}  // namespace baton::streams
