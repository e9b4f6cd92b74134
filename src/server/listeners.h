#pragma once

#include <memory>
#include <vector>

#include "config/settings.h"
#include "io/listener.h"

namespace baton {

// The sockets that the settings ask the server to listen on.
class Listeners : Pinned {
 public:
  Listeners(io::Loop& loop, const Settings& settings, io::Listener::Accept accept)
      : loop_(loop), settings_(settings), accept_(std::move(accept)) {}

  Result<> open();
  // After `port` or `bind` has changed.
  Result<> reopen_tcp();
  void close();

 private:
  io::Loop& loop_;
  const Settings& settings_;
  io::Listener::Accept accept_;
  std::vector<std::unique_ptr<io::Listener>> tcp_;
  std::unique_ptr<io::Listener> unix_;
};

}  // namespace baton
