#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "io/network.h"
#include "replication/replica/handshake.h"

namespace baton {

// A connection to a node that this one may follow, from dialling until PSYNC is answered. It has no
// timeout of its own. Any callback may retire it.
class Uplink final : private io::Connection::Handler, Pinned {
 public:
  struct Callbacks {
    // The handshake is done.
    std::function<void()> on_ready;
    // The answer to ask(). It stays in the input, for whoever gets the connection from release().
    std::function<void(const wire::Answer&)> on_answer;
    // The last call.
    std::function<void(const Error&)> on_failure;
  };

  Uplink(io::Network& network, const ReplicationSettings& settings, const io::Endpoint& endpoint,
         std::string ticket, Callbacks callbacks);

  // One question at a time, once it is ready.
  void ask(std::initializer_list<std::string_view> request);
  // When anything last arrived, or else when it began.
  Micros last_heard() const { return last_heard_; }
  std::shared_ptr<io::Connection> release() { return std::move(connection_); }
  // Closes the connection now, and destroys the uplink when that is safe.
  static void retire(std::unique_ptr<Uplink> uplink);

 private:
  void on_dialled(Result<std::shared_ptr<io::Connection>> connection);
  void on_input() override;
  void on_close(const Error& why) override { callbacks_.on_failure(why); }

  io::Loop& loop_;
  const ReplicationSettings& settings_;
  std::string ticket_;
  Callbacks callbacks_;
  std::optional<io::Dial> dial_;
  std::shared_ptr<io::Connection> connection_;
  std::optional<Handshake> handshake_;
  Micros last_heard_ = monotonic_now();
  bool asking_ = false;
  size_t last_answer_size_ = 0;
};

}  // namespace baton
