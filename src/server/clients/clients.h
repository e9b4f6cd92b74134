#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "base/info.h"
#include "config/settings.h"
#include "io/farewell.h"
#include "server/clients/client.h"
#include "server/clients/release.h"

namespace baton {

// Owns the clients: admits them, keeps their buffers within the limits, and closes them.
class Clients : Pinned {
 public:
  using Hook = std::function<void(Client&)>;

  Clients(io::Loop& loop, const Settings& settings, Release& release);
  ~Clients();

  // `serve` runs the commands in a client's input.
  void set_server(Hook serve) { serve_ = std::move(serve); }
  void on_open(Hook hook) { open_hooks_.push_back(std::move(hook)); }
  // Comes when no more of a client's commands will run, and may come again.
  void on_close(Hook hook) { close_hooks_.push_back(std::move(hook)); }

  // Comes when a client's buffers may have changed in size. Null ends that.
  void set_meter(Hook meter) { meter_ = std::move(meter); }

  void accept(io::Socket socket);
  // Lists the link to the primary. Its connection stays with replication.
  Client& add_primary(std::shared_ptr<io::Connection> connection);
  // Gives a client's connection to replication. The client stays listed until remove().
  std::shared_ptr<io::Connection> hand_over(Client& client);

  // The client's memory stays valid to the end of the turn.
  void remove(Client& client);
  void kill(Client& client, std::string why);
  void close_after_replies(Client& client);
  // For when what a barrier holds back may never be safe. An error would mean "not applied", which
  // is not known.
  void close_unreleased(Release::Reason reason);
  bool has_unreleased(Client& client);

  Client* find(uint64_t id) const;
  // In the order of their ids. The visitor may close any of them.
  void for_each(FunctionRef<void(Client&)> visit) const;
  // Whether a client has so much to read that its commands should wait until it has.
  bool is_congested(Client& client) const;
  static size_t memory_of(const Client& client);
  // Whether the clients that were closed have closed their ends too.
  bool all_have_left() const { return farewell_.done(); }

  // Theirs, and what is relayed for them.
  io::Traffic& traffic() { return traffic_; }
  void describe(Info& info) const;
  void describe_stats(Info& info) const;
  void reset_stats();

 private:
  class Session;
  struct Stats {
    uint64_t received = 0;
    uint64_t rejected = 0;
    uint64_t query_limit_closes = 0;
    uint64_t output_limit_closes = 0;
  };

  Session& add(Client::Kind kind, std::shared_ptr<io::Connection> connection);
  const OutputLimit& output_limit(const Client& client) const;
  void enforce_input_limit(Client& client);
  void enforce_output_limit(Client& client);
  void close_for_output(Client& client);
  void check_idle(Client& client, Micros now);

  io::Loop& loop_;
  const Settings& settings_;
  Release& release_;
  io::Timer ticker_;
  io::Traffic traffic_;
  io::Farewell farewell_;
  Hook serve_;
  Hook meter_;
  std::vector<Hook> open_hooks_;
  std::vector<Hook> close_hooks_;
  std::map<uint64_t, std::unique_ptr<Session>> sessions_;
  uint64_t next_id_ = 1;
  Stats stats_;
};

}  // namespace baton
