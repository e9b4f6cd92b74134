#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>

#include "base/info.h"
#include "persistence/rdb/metadata.h"
#include "replication/backlog.h"
#include "replication/effect_log.h"

namespace baton {

// This node's copy of the replication stream: its bytes, and the ids under which they are known.
// A primary appends its effects. A replica appends what it has applied, byte for byte, so that it
// can serve replicas of its own, and take over.
class ReplicationStream final : public EffectSink {
 public:
  // Keeps a copy of the stream.
  class Mirror {
   public:
    virtual ~Mirror() = default;
    // Called before the stream counts them.
    virtual void on_stream_bytes(std::string_view resp) = 0;
    virtual void on_stream_unit_end() = 0;
    // The id has changed, and perhaps the offset.
    virtual void on_new_history() = 0;
  };

  ReplicationStream();

  const std::string& id() const { return id_; }
  Offset end() const { return backlog_.end(); }
  Backlog& backlog() { return backlog_; }
  // Called after each append.
  void set_listener(std::function<void()> listener) { listener_ = std::move(listener); }
  void set_mirror(Mirror* mirror) { mirror_ = mirror; }

  void append(std::string_view resp) override;
  void end_unit(size_t db) override;
  // For keep-alives and requests for acknowledgement, which change no data.
  void append_control(std::string_view resp);
  Offset end_of_effects() const { return end_of_effects_; }

  // Goes on under a new id. A replica that knows an earlier one can still continue.
  void continue_as(std::string id);
  // Starts again from a snapshot's position, with no past.
  void restart_at(const rdb::StreamPosition& position);
  // Whether a replica that has reached `offset` under `id` can be sent the rest.
  bool can_continue(std::string_view id, Offset offset) const;

  // The database that the stream has selected at its end.
  size_t db() const { return db_; }
  // Offsets do not count, and there is no position, until there has been a replica or a primary.
  bool counts() const { return backlog_.active(); }
  std::optional<rdb::StreamPosition> position() const;

  void describe(Info& info, size_t backlog_size) const;

 private:
  struct PastId {
    std::string id;
    Offset end;
  };

  void add(std::string_view resp);

  std::string id_;
  // Newest first. Redis keeps one; with more, a replica may sleep through several handoffs.
  std::deque<PastId> past_;
  Backlog backlog_;
  size_t db_ = 0;
  Offset end_of_effects_ = 0;
  std::function<void()> listener_;
  Mirror* mirror_ = nullptr;
};

}  // namespace baton
