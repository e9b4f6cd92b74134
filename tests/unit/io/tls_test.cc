#include <doctest/doctest.h>
#include <sys/socket.h>

#include <array>

#include "io/blocking_socket.h"
#include "io/connection.h"
#include "io/tls/greeter.h"
#include "support/certificates.h"
#include "support/dice.h"
#include "support/server.h"
#include "support/wait.h"

namespace baton::io {
namespace {

// A socket that fills up within one record.
std::pair<Descriptor, Descriptor> narrow_socket_pair() {
  std::array<int, 2> ends{};
  REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()) == 0);
  const int size = 4096;
  for (const int end : ends) setsockopt(end, SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

struct Credentials {
  test::Authority authority;
  test::Certificate certificate = authority.issue("node");
  TlsSettings settings{.tls_cert_file = certificate.file,
                       .tls_key_file = certificate.key_file,
                       .tls_ca_cert_file = authority.file()};
};

// Two connections that have shaken hands.
struct Link : Credentials {
  struct End final : Connection::Handler {
    void on_input() override { received += std::exchange(connection->input(), {}).view(); }
    void on_close(const Error& /*why*/) override { closed = true; }

    std::optional<Connection> connection;
    std::string received;
    bool closed = false;
  };

  Link() {
    SUBCASE("TLS 1.2") { settings.tls_protocols = "TLSv1.2"; }
    SUBCASE("TLS 1.3") { settings.tls_protocols = "TLSv1.3"; }
    const auto opener = [this](End& end) {
      return [this, &end](Result<Socket> socket) {
        end.connection.emplace(loop, std::move(socket.value()), traffic).set_handler(end);
      };
    };
    auto [left, right] = narrow_socket_pair();
    const TlsHandshake accepting(loop, TlsContext::for_server(settings).value(), std::move(left),
                                 "", opener(server));
    const TlsHandshake dialling(loop, TlsContext::for_client(settings).value(), std::move(right),
                                "", opener(client));
    run_until([&] { return server.connection && client.connection; });
  }

  void take_turn() {
    Task stop(loop, [this] { loop.stop(); });
    stop.schedule();
    loop.run();
  }
  void run_until(FunctionRef<bool()> condition) {
    const Micros deadline = monotonic_now() + test::kPatience;
    while (!condition() && monotonic_now() < deadline) take_turn();
    REQUIRE(condition());
  }

  Loop loop;
  Traffic traffic;
  End server;
  End client;
};

}  // namespace

TEST_CASE_FIXTURE(Link, "tls: what send() took arrives, even if the rest is never offered again") {
  test::Dice dice(1);
  Connection& sender = *server.connection;
  std::string expected;
  int cut_short = 0;
  for (int step = 0; step < 2000; ++step) {
    const std::string bytes = dice.bytes(dice.below(dice.percent(10) ? 40000 : 100));
    if (dice.percent(10)) {
      sender.output().append(bytes);
      sender.flush_soon();
      expected += bytes;
    } else {
      const size_t taken = sender.send(bytes);
      expected += bytes.substr(0, taken);
      cut_short += taken > 0 && taken < bytes.size() ? 1 : 0;
    }
    client.connection->set_reading(dice.percent(80));
    for (size_t turns = dice.below(4); turns > 0; --turns) take_turn();
    REQUIRE(sender.queued() == expected.size());
  }
  client.connection->set_reading(true);
  run_until([&] { return client.received.size() >= expected.size(); });
  CHECK(bool(client.received == expected));
  CHECK(cut_short > 10);
}

TEST_CASE_FIXTURE(Link, "tls: held output waits, and the end comes after the last byte") {
  Connection& sender = *server.connection;
  sender.output().append(std::string(50000, 'x'));
  sender.hold_from(30000);
  sender.flush_soon();
  run_until([&] { return client.received.size() >= 30000; });
  CHECK(!sender.flush());
  CHECK(sender.sent() == 30000);

  sender.hold_from(Connection::kNoHold);
  run_until([&] { return sender.flush(); });
  sender.end_output();
  run_until([&] { return client.closed; });
  CHECK(client.received.size() == 50000);
}

TEST_CASE_FIXTURE(Link, "tls: input that OpenSSL holds is delivered with the socket silent") {
  // A record and the end are read from the socket at once, and reported one after the other.
  client.connection->send("last words");
  client.connection->end_output();
  run_until([&] { return server.closed; });
  CHECK(server.received == "last words");
}

TEST_CASE_FIXTURE(Credentials, "tls: the oldest handshake makes room for a new one") {
  Loop loop;
  TlsGreeter greeter(loop, [](Socket /*socket*/) { FAIL("nobody has shaken hands"); });
  const TlsContext context = TlsContext::for_server(settings).value();
  std::vector<Descriptor> peers;
  for (int i = 0; i < 3; ++i) {
    auto [ours, theirs] = narrow_socket_pair();
    greeter.greet(context, std::move(ours), 2);
    peers.push_back(std::move(theirs));
  }
  CHECK(test::readable(peers[0].get(), 0));
  CHECK(!test::readable(peers[1].get(), 0));
  CHECK(!test::readable(peers[2].get(), 0));
}

TEST_CASE_FIXTURE(Credentials, "tls: a blocking socket talks to a server, and only a trusted one") {
  const test::Port port;
  const test::Server redis(test::kRedis, certificate.directives(port.number()));
  const auto connect = [&](int number, Micros timeout) {
    const TlsContext context = TlsContext::for_client(settings).value();
    return BlockingSocket::connect({"127.0.0.1", static_cast<uint16_t>(number)}, timeout, &context);
  };
  auto socket = connect(port.number(), test::kPatience);
  REQUIRE(socket);
  const std::string message(100000, 'x');
  REQUIRE(socket->write(test::to_resp({"ECHO", message})));
  Buffer reply;
  while (!reply.view().ends_with("x\r\n")) REQUIRE(socket->read(reply));
  CHECK(bool(reply.view() == "$100000\r\n" + message + "\r\n"));

  const test::Listener mute;
  CHECK(connect(mute.port(), 50 * kMillisecond).message().ends_with("timed out"));

  const test::Authority stranger;
  settings.tls_ca_cert_file = stranger.file();
  CHECK(test::contains(connect(port.number(), test::kPatience).message(), "verify failed"));
}

}  // namespace baton::io
