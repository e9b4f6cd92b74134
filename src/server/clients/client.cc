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
  if (!connection->input().empty()) connection->wake();
}

}  // namespace baton
