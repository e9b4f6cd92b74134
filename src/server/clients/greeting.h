#pragma once

#include <optional>
#include <string_view>

#include "server/clients/client.h"

// What the data port and the discovery port share of a session's opening.
namespace baton {

inline constexpr std::string_view kBadClientName =
    "ERR Client names cannot contain spaces, newlines or special characters.";
inline constexpr std::string_view kNoPasswordConfigured =
    "ERR AUTH <password> called without any password configured for the default user. Are you sure "
    "your configuration is correct?";
inline constexpr std::string_view kHelloNeedsAuth =
    "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO AUTH "
    "<user> <pass> option can be used to authenticate the client and select the RESP protocol "
    "version at the same time";

struct Hello {
  // `protocol` stays if the arguments name none.
  Hello(Args& args, Protocol protocol);
  // Applies it to a client that has logged in, and replies.
  void accept(Client& client, std::string_view mode, std::optional<std::string_view> role) const;

  int64_t version;
  // A user and a password, or nothing.
  Request credentials;
  std::optional<std::string_view> name;
  bool is_relay = false;
};

void ping(Call& call);

}  // namespace baton
