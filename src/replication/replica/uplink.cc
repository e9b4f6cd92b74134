#include "replication/replica/uplink.h"

#include "protocol/request.h"

namespace baton {

Uplink::Uplink(io::Network& network, const ReplicationSettings& settings,
               const io::Endpoint& endpoint, std::string ticket, Callbacks callbacks)
    : loop_(network.loop()),
      settings_(settings),
      ticket_(std::move(ticket)),
      callbacks_(std::move(callbacks)) {
  dial_.emplace(network, endpoint, [this](auto connection) { on_dialled(std::move(connection)); });
}

void Uplink::ask(std::initializer_list<std::string_view> request) {
  connection_->input().consume(std::exchange(last_answer_size_, 0));
  write_request(connection_->output(), request);
  connection_->flush();
  asking_ = true;
}

void Uplink::retire(std::unique_ptr<Uplink> uplink) {
  if (!uplink) return;
  uplink->dial_.reset();
  if (uplink->connection_) uplink->connection_->close();
  io::Loop& loop = uplink->loop_;
  loop.retire(std::move(uplink));
}

void Uplink::on_dialled(Result<std::shared_ptr<io::Connection>> connection) {
  if (!connection) return callbacks_.on_failure(connection.error());
  connection_ = std::move(*connection);
  connection_->set_handler(*this);
  handshake_.emplace(settings_, ticket_, connection_->output());
  connection_->flush();
}

void Uplink::on_input() {
  last_heard_ = monotonic_now();
  if (handshake_) {
    const auto done = handshake_->read(connection_->input());
    if (!done) return connection_->fail(done.message());
    if (!*done) return;
    handshake_.reset();
    return callbacks_.on_ready();
  }
  if (!asking_) return connection_->fail("it spoke without being asked");
  const auto peeked = wire::peek_answer(connection_->input().view());
  if (!peeked) return connection_->fail(peeked.message());
  if (const std::optional<wire::Answer>& answer = *peeked) {
    asking_ = false;
    last_answer_size_ = answer->wire_size;
    callbacks_.on_answer(*answer);
  }
}

}  // namespace baton
