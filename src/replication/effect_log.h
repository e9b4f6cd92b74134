#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "base/buffer.h"
#include "base/pinned.h"
#include "protocol/request.h"

namespace baton {

// A reader of the effect log: the replicas, or the append-only file.
class EffectSink {
 public:
  virtual ~EffectSink() = default;

  // The pieces of a unit arrive back to back, within one call of EffectLog::commit().
  virtual void append(std::string_view resp) = 0;
  // `db` is the database that the unit leaves selected.
  virtual void end_unit(size_t db) = 0;

  // Makes the next effect name its database. For when a reader starts from this point.
  void forget_database() { selected_.reset(); }

 private:
  friend class EffectLog;
  std::optional<size_t> selected_;
};

// What changed the data, as commands that give the same result wherever they are replayed.
//
// Effects gather until commit(), and then leave as one unit: inside MULTI and EXEC if there are
// several, so that no replica or file ever holds half a transaction.
class EffectLog : Pinned {
 public:
  void attach(EffectSink& sink);
  void detach(EffectSink& sink);
  bool feeds(const EffectSink& sink) const;

  void add(size_t db, Request effect);
  bool has_open_unit() const { return count_ > 0; }
  void commit() {
    if (count_ > 0) deliver(count_ > 1);
  }
  // For effects that have nothing to do with each other, such as those of expiry.
  void commit_singly() {
    if (count_ > 0) deliver(false);
  }

  // While a handoff has the log frozen, adding to it is a fatal error: it would be a lost write.
  void set_frozen(bool frozen) { frozen_ = frozen; }
  // For replaying changes that every sink has had already.
  void set_muted(bool muted) { muted_ = muted; }

 private:
  void deliver(bool as_transaction);

  std::vector<EffectSink*> sinks_;
  Buffer unit_;
  size_t count_ = 0;
  size_t first_db_ = 0;
  size_t last_db_ = 0;
  bool frozen_ = false;
  bool muted_ = false;
};

}  // namespace baton
