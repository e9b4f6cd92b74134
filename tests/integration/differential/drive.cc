#include "integration/differential/drive.h"

#include <fmt/core.h>

#include "support/client.h"
#include "support/failure.h"

namespace baton::test {

void drive(const Address& server, Workload& workload, size_t count, History& history) {
  Client client(server);
  workload.add_payload(client("DUMP", workload.any_key()).text);
  std::vector<Words> sent;
  while (sent.size() < count) {
    for (const Order& order : workload.next()) {
      client.queue(order.command);
      history.add(order.command);
      sent.push_back(order.command);
    }
  }
  for (const Words& command : sent) {
    try {
      client.receive();
    } catch (const Failure& failure) {
      throw Failure(fmt::format("{}, at or after {}", failure.what(), show(command)));
    }
  }
}

}  // namespace baton::test
