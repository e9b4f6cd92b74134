#include "server/clients/client.h"

namespace baton {

bool Client::block(Wait wait) {
  if (may_block) wants_to_wait = std::make_unique<Wait>(std::move(wait));
  return may_block;
}

Reply Client::push() {
  if (kind == Kind::kNormal) connection->flush_soon();
  return {running ? side_output : output(), protocol};
}

void Client::resume() {
  if (state == State::kHeld || state == State::kBlocked) state = State::kReady;
  connection->flush_soon();
  connection->set_reading(true);
  if (!connection->input().empty()) connection->wake();
}

void Client::put_back(std::string_view requests) {
  connection->input().insert(0, requests);
  parser = {};
}

}  // namespace baton
