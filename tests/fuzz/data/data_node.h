#pragma once

#include <string>
#include <string_view>

#include "commands/call.h"
#include "commands/table.h"
#include "replication/effect_log.h"

namespace baton::fuzz {

// The data commands, less MIGRATE, which opens a socket.
const CommandTable& data_commands();

// Limits so low that a few commands take a value through all its encodings.
StoreSettings tight_settings();

// A keyspace on which the server's own handlers run, with no loop, clients or clock.
class DataNode final : Caller, EffectSink, KeyspaceObserver {
 public:
  static constexpr UnixMs kStartTime = 1'700'000'000'000;

  explicit DataNode(const StoreSettings& settings, ExpiryMode mode);

  Keyspace& keyspace() { return keyspace_; }

  // Returns the reply, having checked that it is exactly one.
  std::string run(Request request, Protocol protocol = Protocol::kResp2);
  // Runs each of these requests, and checks that none fails.
  void run_all(std::string_view requests);
  // What it has logged since the last call.
  std::string take_effects() { return std::exchange(effects_, {}); }

 private:
  void dispatch(Request request, Reply reply);

  bool block(Wait /*wait*/) override { return false; }
  void append(std::string_view resp) override { effects_ += resp; }
  void end_unit(size_t /*db*/) override {}
  void on_key_dropped(size_t db, std::string_view key) override;
  void on_fields_dropped(size_t db, std::string_view key,
                         std::span<const std::string> fields) override;

  StoreSettings settings_;
  Keyspace keyspace_{settings_};
  EffectLog log_;
  size_t db_ = 0;
  std::string effects_;
};

// Stops at a request that is incomplete or malformed, or for which `visit` returns false.
void for_each_request(std::string_view input, FunctionRef<bool(Request)> visit);

}  // namespace baton::fuzz
