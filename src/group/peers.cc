#include "group/peers.h"

#include "base/log.h"
#include "group/encoding.h"
#include "protocol/request.h"
#include "replication/replica/handshake.h"

namespace baton::group {

class Peers::Link final : private io::Connection::Handler {
 public:
  Link(io::Network& network, const ReplicationSettings& settings)
      : network_(network), settings_(settings) {}

  void send(std::string message, const io::Endpoint& address, Micros patience) {
    const Micros now = monotonic_now();
    if (std::exchange(address_, address) != address || now - replied_at_ > patience) close();
    if (connection_) return write(message);
    latest_ = std::move(message);
    if (dial_) return;
    replied_at_ = now;
    dial_.emplace(network_, address,
                  [this](auto connection) { on_dialled(std::move(connection)); });
  }

 private:
  void on_dialled(Result<std::shared_ptr<io::Connection>> connection) {
    dial_.reset();
    if (!connection) return complain(connection.message());
    connection_ = std::move(*connection);
    connection_->set_handler(*this);
    answered_ = false;
    write_login(settings_, connection_->output());
    write(std::exchange(latest_, {}));
  }

  void write(std::string_view message) {
    if (connection_->output().size() > 64 * kKiB) return;
    write_request(connection_->output(), {"GROUP", "PEER", message});
    connection_->flush();
  }

  void on_input() override {
    replied_at_ = monotonic_now();
    for (Buffer& input = connection_->input();;) {
      const auto peeked = wire::peek_answer(input.view());
      if (!peeked) return connection_->fail(peeked.message());
      const std::optional<wire::Answer>& answer = *peeked;
      if (!answer) return;
      input.consume(answer->wire_size);
      // Logging in again picks up a password that has been put right.
      if (answer->is_error()) return connection_->fail(std::string(answer->text));
      // The first answer may be to the login, and the next the same refusal as before.
      if (std::exchange(answered_, true)) complaint_.clear();
    }
  }

  void on_close(const Error& why) override {
    complain(why.message);
    close();
  }

  void complain(const std::string& why) {
    if (std::exchange(complaint_, why) != why)
      log::notice("Cannot reach member {}: {}", address_.text(), why);
  }

  void close() {
    dial_.reset();
    if (!connection_) return;
    connection_->close();
    network_.loop().retire(std::move(connection_));
  }

  io::Network& network_;
  const ReplicationSettings& settings_;
  io::Endpoint address_;
  std::optional<io::Dial> dial_;
  std::shared_ptr<io::Connection> connection_;
  // To be sent once it is connected.
  std::string latest_;
  Micros replied_at_ = 0;
  bool answered_ = false;
  std::string complaint_;
};

Peers::Peers(io::Network& network, const ReplicationSettings& settings)
    : network_(network), settings_(settings) {}

Peers::~Peers() = default;

void Peers::send(const Report& report, const io::Endpoint& address, Micros patience) {
  auto& link = links_[report.to];
  if (!link) link = std::make_unique<Link>(network_, settings_);
  link->send(encode(report), address, patience);
}

void Peers::prune(const Record& record) {
  std::erase_if(links_, [&](const auto& entry) { return record.find(entry.first) == nullptr; });
}

}  // namespace baton::group
