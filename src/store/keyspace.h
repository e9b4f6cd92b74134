#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "base/pinned.h"
#include "config/store_settings.h"
#include "store/database.h"
#include "store/usage.h"

namespace baton {

// What a lookup does with something whose deadline has passed.
enum class ExpiryMode : uint8_t {
  // On a primary.
  kRemove,
  // On a replica, or while writes are paused: it reads as absent, and stays.
  kHide,
  // While replaying the primary's stream or a file: it is alive until that says otherwise.
  kIgnore,
};

struct KeyspaceStats {
  uint64_t hits = 0;
  uint64_t misses = 0;
  uint64_t expired_keys = 0;
  uint64_t expired_fields = 0;
  uint64_t evicted_keys = 0;
};

// All databases, and the conditions under which the current command sees them.
class Keyspace : Pinned {
 public:
  // Takes the last reference to something large, to free it off the loop.
  using Disposer = std::function<void(std::shared_ptr<void>)>;

  explicit Keyspace(const StoreSettings& settings, Disposer disposer = nullptr);
  ~Keyspace();
  void set_observer(KeyspaceObserver& observer) { observer_ = &observer; }

  const StoreSettings& settings() const { return settings_; }
  size_t database_count() const { return databases_.size(); }
  Database& database(size_t index) { return *databases_[index]; }
  size_t key_count() const;

  // Time stands still during a command, transaction or script.
  void set_time(UnixMs now) {
    now_ = now;
    usage_.set_time(now);
  }
  UnixMs now() const { return now_; }
  void set_expiry_mode(ExpiryMode mode) { expiry_mode_ = mode; }
  ExpiryMode expiry_mode() const { return expiry_mode_; }
  // Something has expired if its deadline is less than this.
  UnixMs expiry_time() const { return expiry_mode_ == ExpiryMode::kIgnore ? INT64_MIN : now_; }
  // Whether a command that sets this deadline should delete instead.
  bool is_past(UnixMs deadline) const {
    return expiry_mode_ == ExpiryMode::kRemove && deadline <= now_;
  }
  // Whether lookups count as a use of the key.
  void set_touching(bool touching) { touching_ = touching; }
  const Usage& usage() const { return usage_; }

  // Grows with each change that a command makes. Expiry and eviction do not count.
  uint64_t changes() const { return changes_; }
  KeyspaceStats& stats() { return stats_; }

  enum class Freeing : uint8_t { kNow, kLater };
  void flush(size_t db, Freeing freeing);
  void swap(size_t a, size_t b);
  // Puts freshly loaded data in the place of all there is.
  void adopt(Dataset dataset);
  Dataset dataset() const;

  void dispose(Entry::Owner entry);
  void dispose(Dataset dataset);

 private:
  friend class Database;
  friend class EditGuard;

  std::shared_ptr<Contents> exchange(size_t db, std::shared_ptr<Contents> contents);

  const StoreSettings& settings_;
  Disposer disposer_;
  KeyspaceObserver nobody_;
  KeyspaceObserver* observer_ = &nobody_;
  std::vector<std::unique_ptr<Database>> databases_;
  UnixMs now_ = 0;
  Usage usage_{settings_};
  ExpiryMode expiry_mode_ = ExpiryMode::kRemove;
  bool touching_ = true;
  uint64_t changes_ = 0;
  KeyspaceStats stats_;
};

}  // namespace baton
