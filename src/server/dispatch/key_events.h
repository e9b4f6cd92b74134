#pragma once

#include "replication/effect_log.h"
#include "server/dispatch/blocking.h"
#include "server/dispatch/watches.h"
#include "server/pubsub/pubsub.h"
#include "server/pubsub/tracking.h"

namespace baton {

// Passes what happens in the keyspace on to all who must know.
class KeyEvents final : public KeyspaceObserver, Pinned {
 public:
  KeyEvents(const Settings& settings, EffectLog& log, Watches& watches, Blocking& blocking,
            PubSub& pubsub, Tracking& tracking)
      : settings_(settings),
        log_(log),
        watches_(watches),
        blocking_(blocking),
        pubsub_(pubsub),
        tracking_(tracking) {}

  void on_change(size_t db, std::string_view key) override;
  void on_event(size_t db, std::string_view key, Event event) override;
  void on_key_dropped(size_t db, std::string_view key) override;
  void on_fields_dropped(size_t db, std::string_view key,
                         std::span<const std::string> fields) override;
  void on_contents_change(size_t db) override;

 private:
  const Settings& settings_;
  EffectLog& log_;
  Watches& watches_;
  Blocking& blocking_;
  PubSub& pubsub_;
  Tracking& tracking_;
};

}  // namespace baton
