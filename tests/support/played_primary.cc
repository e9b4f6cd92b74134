#include "support/played_primary.h"

#include <string>

namespace baton::test {

RawClient offer_full_sync(const Listener& listener) {
  RawClient link(listener.accept());
  for (Response request = link.receive(); request[0] != "PSYNC"; request = link.receive()) {
    link.write(request[0] == "PING" ? "+PONG\r\n" : "+OK\r\n");
  }
  link.write("+FULLRESYNC " + std::string(40, 'a') + " 0\r\n");
  return link;
}

RawClient start_empty_stream(const Listener& listener) {
  RawClient link = offer_full_sync(listener);
  link.write("$10\r\nREDIS0004\xFF");
  return link;
}

}  // namespace baton::test
