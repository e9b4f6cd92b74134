#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace baton::test {

// A TCP relay on its own thread, which breaks connections on cue. A replica that announces the
// relay's port (replica-announce-port) puts it in the path of a failover.
class Relay {
 public:
  enum class Direction : uint8_t { kToServer, kToClient };
  enum class Action : uint8_t {
    kCut,   // Close both ends.
    kDrop,  // Discard all that follows in that direction, and stay open.
    kHold,  // Keep all that follows in that direction until release().
  };

  explicit Relay(int server_port);
  ~Relay();

  int port() const;

  // Acts on the next connection in which `pattern` goes that way, once. The bytes before the
  // pattern get through. Call it again to act more often.
  void on(Direction direction, std::string_view pattern, Action action);
  // How many cues have been acted on.
  int triggered() const;

  // Holds everything that goes that way, on present and future connections.
  void hold(Direction direction);
  // Ends all holding.
  void release();
  // Closes all present connections.
  void cut();
  // While not listening, new connections are refused.
  void set_listening(bool listening);

  // How many connections have been accepted.
  int connections() const;
  // The latest megabyte or more that came in for that direction, whether or not it was passed on.
  std::string transcript(Direction direction) const;

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

using enum Relay::Direction;
using enum Relay::Action;

}  // namespace baton::test
