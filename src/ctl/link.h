#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/blocking_socket.h"
#include "io/tls/context.h"
#include "protocol/reply_reader.h"

namespace baton::ctl {

using Words = std::vector<std::string>;

// What it takes to talk to a server.
struct Access {
  std::string user;
  std::string password;
  std::optional<io::TlsContext> tls;
  // For connecting, and for each wait on the server.
  Micros timeout = 3 * kSecond;
};

// Named values from a server. One that it did not give reads as empty, or as 0.
class Facts {
 public:
  // "name:value" lines.
  static Facts from_info(std::string_view text);
  // "name=value,name=value", as within some lines of INFO.
  static Facts from_list(std::string_view text);
  // A reply in which names and values alternate.
  static Facts from_reply(const ReplyValue& reply);

  bool has(const std::string& name) const { return values_.contains(name); }
  const std::string& operator[](const std::string& name) const;
  int64_t number(const std::string& name) const;
  io::Endpoint endpoint(const std::string& host, const std::string& port) const;
  // Those whose name is `prefix` and a number, such as "db0", by that number.
  std::map<int64_t, Facts> numbered(std::string_view prefix) const;
  const std::map<std::string, std::string>& all() const { return values_; }

 private:
  static Facts from_text(std::string_view text, char between, char within);

  std::map<std::string, std::string> values_;
};

// A connection to one server. Calls block, and their errors name the server.
class Link {
 public:
  static Result<Link> open(const io::Endpoint& address, const Access& access);
  // Tries each in turn, for as long as it is the password that is refused.
  static Result<Link> open_with_any(const io::Endpoint& address, std::span<const Access> accesses);

  const io::Endpoint& address() const { return address_; }
  std::string name() const { return address_.text(); }
  // Whether the server turns away those who give no password.
  bool is_guarded() const { return is_guarded_; }

  // An error reply is a failure.
  Result<ReplyValue> call(const Words& command);
  Result<> run(const Words& command);
  // Error replies are returned like others.
  Result<std::vector<ReplyValue>> pipeline(std::span<const Words> commands);

  Result<Facts> info(const std::string& section = "default");
  Result<std::string> setting(const std::string& name);

 private:
  Link(io::Endpoint address, io::BlockingSocket socket)
      : address_(std::move(address)), socket_(std::move(socket)) {}

  Result<> log_in(const Access& access);
  Result<ReplyValue> receive();

  io::Endpoint address_;
  io::BlockingSocket socket_;
  Buffer input_;
  bool is_guarded_ = false;
  // After a failure, a late reply could be taken for the answer to the next command.
  Result<> health_;
};

// "host:port", or "[::1]:port".
Result<io::Endpoint> parse_endpoint(std::string_view text);

}  // namespace baton::ctl
