#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/connection.h"
#include "io/tls/handshake.h"
#include "io/worker.h"

namespace baton::io {

// What connections to other nodes share.
class Network : Pinned {
 public:
  using Addresses = Result<std::vector<std::string>>;

  explicit Network(Loop& loop) : loop_(loop), resolver_(loop) {}

  Loop& loop() { return loop_; }
  Traffic& traffic() { return traffic_; }
  // With a context, connections that are dialled from now on use TLS.
  void set_tls(std::optional<TlsContext> context) { tls_ = std::move(context); }
  const std::optional<TlsContext>& tls() const { return tls_; }
  // Calls back from the loop, never from within this call.
  void resolve(const std::string& host, std::function<void(Addresses)> done);

 private:
  Loop& loop_;
  Traffic traffic_;
  Worker resolver_;
  std::optional<TlsContext> tls_;
};

// One attempt to connect, trying each of the host's addresses in turn. Only its TLS handshake has
// a timeout; destroying it cancels it.
class Dial : Pinned {
 public:
  // Called once, from the loop, and may destroy the Dial. It must set the connection's handler.
  using Done = std::function<void(Result<std::shared_ptr<Connection>>)>;

  Dial(Network& network, Endpoint endpoint, Done done);

 private:
  void advance();
  bool start_next();
  void on_connected();
  void finish(Result<Socket> socket);

  Network& network_;
  Endpoint endpoint_;
  Done done_;
  std::vector<std::string> untried_;
  std::string problem_;
  Descriptor socket_;
  Task task_;
  std::optional<DescriptorWatch> watch_;
  std::unique_ptr<TlsHandshake> handshake_;
  Lifetime lifetime_;
};

}  // namespace baton::io
