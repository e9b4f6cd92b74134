#include "integration/differential/drive.h"

#include "support/client.h"

namespace baton::test {

void drive(const Address& server, Workload& workload, size_t count, History& history) {
  Client client(server);
  workload.add_payload(client("DUMP", workload.any_key()).text);
  size_t sent = 0;
  while (sent < count) {
    for (const Order& order : workload.next()) {
      client.queue(order.command);
      history.add(order.command);
      ++sent;
    }
  }
  for (; sent > 0; --sent) client.receive();
}

}  // namespace baton::test
