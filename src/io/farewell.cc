#include "io/farewell.h"

#include <algorithm>

namespace baton::io {
namespace {

constexpr Micros kLongestStay = kSecond;
constexpr size_t kMostGuests = 16384;

}  // namespace

class Farewell::Guest final : public Connection::Handler {
 public:
  explicit Guest(std::shared_ptr<Connection> connection) : connection(std::move(connection)) {}

  void on_input() override { connection->input().clear(); }
  void on_close(const Error& /*why*/) override {}

  std::shared_ptr<Connection> connection;
  Micros leave_at = monotonic_now() + kLongestStay;
};

Farewell::Farewell(Loop& loop) : loop_(loop), timer_(loop, [this] { sweep(); }) {}

Farewell::~Farewell() = default;

void Farewell::take(std::shared_ptr<Connection> connection) {
  if (guests_.empty()) timer_.repeat(kLongestStay / 4);
  Guest& guest = *guests_.emplace_back(std::make_unique<Guest>(std::move(connection)));
  guest.connection->set_handler(guest);
  guest.connection->set_reading(true);
  guest.connection->end_output();
  sweep();
}

bool Farewell::done() const {
  return std::ranges::none_of(guests_,
                              [](const auto& guest) { return guest->connection->is_open(); });
}

void Farewell::sweep() {
  const Micros now = monotonic_now();
  for (; !guests_.empty(); guests_.pop_front()) {
    Connection& connection = *guests_.front()->connection;
    const bool stays = connection.is_open() && now < guests_.front()->leave_at;
    if (stays && guests_.size() <= kMostGuests) return;
    connection.close();
    loop_.retire(std::move(guests_.front()));
  }
  timer_.stop();
}

}  // namespace baton::io
