#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "base/info.h"
#include "server/acl/denial_log.h"
#include "server/acl/users.h"
#include "server/clients/client.h"

namespace baton {

// Where clients meet users: logs them in, words their refusals, and keeps the record of both.
class Access : Pinned {
 public:
  enum class Context : uint8_t { kDirect, kTransaction, kScript };
  // Gives a client's line of CLIENT LIST.
  using Describe = std::function<std::string(const Client&)>;

  Access(const Settings& settings, const Users& users, Describe describe)
      : settings_(settings), users_(users), describe_(std::move(describe)) {}

  // Makes the client what a new one is: the default user, logged in if that needs no password.
  void log_out(Client& client) const;
  // If it fails, the client stays who it was.
  bool log_in(Client& client, std::string_view command, std::string_view name,
              std::string_view password);
  bool needs_auth(const Client& client) const {
    return !client.authenticated && !users_.default_is_open();
  }
  bool default_needs_password() const { return users_.default_user()->needs_password(); }

  // Records that the client's user was denied a request, and gives the error reply.
  std::string refuse(const Client& client, const Command& command, Request request, Denial denial,
                     Context context);

  DenialLog& log() { return log_; }
  void describe_stats(Info& info) const;
  void reset_stats() { denied_ = {}; }

 private:
  struct Denied {
    uint64_t auth = 0;
    uint64_t command = 0;
    uint64_t key = 0;
    uint64_t channel = 0;
  };

  void record(const Client& client, std::string_view reason, Context context,
              std::string_view object, std::string_view username);

  const Settings& settings_;
  const Users& users_;
  Describe describe_;
  DenialLog log_;
  Denied denied_;
};

// ACL DRYRUN's account of a denial.
std::string explain(const Command& command, Request request, Denial denial);

}  // namespace baton
