#include "support/relay.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <mutex>
#include <thread>
#include <vector>

#include "base/bytes.h"
#include "support/failure.h"
#include "support/socket.h"

namespace baton::test {
namespace {

constexpr std::array kDirections = {kToServer, kToClient};

size_t index(Relay::Direction direction) { return static_cast<size_t>(direction); }

void keep_last(std::string& text, size_t size) {
  if (text.size() > 2 * size) text.erase(0, text.size() - size);
}

// One direction of a connection.
struct Flow {
  Descriptor source;
  std::string ready;
  std::string held;
  // The last bytes read, for a pattern that arrives in pieces.
  std::string recent;
  bool holding = false;
  bool dropping = false;
  bool ended = false;

  bool wants_input() const { return !ended && ready.size() + held.size() < kMiB; }
  void take(std::string_view bytes) {
    if (!dropping) (holding ? held : ready) += bytes;
  }
};

using Link = std::array<Flow, 2>;

struct Cue {
  Relay::Direction direction;
  std::string pattern;
  Relay::Action action;
};

}  // namespace

class Relay::Loop {
 public:
  explicit Loop(int server_port) : server_port_(server_port), thread_([this] { run(); }) {}
  // The public members are used under this lock, and the loop then looks at them again.
  auto with_lock(const auto& action) {
    const std::scoped_lock lock(mutex_);
    ::eventfd_write(wake_.get(), 1);
    return action();
  }

  ~Loop() {
    with_lock([&] { stopping_ = true; });
    thread_.join();
  }

  Listener listener;
  bool listening = true;
  std::vector<Link> links;
  std::vector<Cue> cues;
  std::array<bool, 2> holding{};
  std::array<std::string, 2> transcripts;
  int triggered = 0;
  int connections = 0;

 private:
  void run() {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
      std::vector<pollfd> watched = watch_list();
      lock.unlock();
      ::poll(watched.data(), watched.size(), -1);
      lock.lock();
      eventfd_t wakes = 0;
      ::eventfd_read(wake_.get(), &wakes);
      if (listening && readable(listener.fd(), 0)) accept();
      for (auto link = links.begin(); link != links.end();) {
        link = pump(*link, kToServer) && pump(*link, kToClient) ? link + 1 : links.erase(link);
      }
    }
  }

  std::vector<pollfd> watch_list() const {
    std::vector<pollfd> watched = {{wake_.get(), POLLIN, 0}};
    if (listening) watched.push_back({listener.fd(), POLLIN, 0});
    for (const Link& link : links) {
      for (const Direction direction : kDirections) {
        const size_t way = index(direction);
        if (link[way].wants_input()) watched.push_back({link[way].source.get(), POLLIN, 0});
        if (!link[way].ready.empty() && !holding[way]) {
          watched.push_back({link[1 - way].source.get(), POLLOUT, 0});
        }
      }
    }
    return watched;
  }

  void accept() {
    Descriptor client = listener.accept();
    ++connections;
    try {
      Descriptor server = connect_to(server_port_);
      links.push_back({Flow{.source = std::move(client)}, Flow{.source = std::move(server)}});
    } catch (const Disconnected&) {
      return;  // The client sees its connection close.
    }
  }

  // Moves what it can without waiting. Returns whether the link is still of use.
  bool pump(Link& link, Direction direction) {
    const size_t way = index(direction);
    Flow& flow = link[way];
    if (flow.wants_input()) {
      std::array<char, 64 * kKiB> bytes;
      const ssize_t size = ::recv(flow.source.get(), bytes.data(), bytes.size(), MSG_DONTWAIT);
      flow.ended = size == 0 || (size < 0 && errno != EAGAIN);
      if (size > 0) inspect(flow, direction, {bytes.data(), static_cast<size_t>(size)});
    }
    if (holding[way]) return true;
    if (!flow.ready.empty()) {
      const ssize_t sent = ::send(link[1 - way].source.get(), flow.ready.data(), flow.ready.size(),
                                  MSG_DONTWAIT | MSG_NOSIGNAL);
      if (sent < 0) return errno == EAGAIN;
      flow.ready.erase(0, static_cast<size_t>(sent));
    }
    return !flow.ended || flow.holding || !flow.ready.empty();
  }

  void inspect(Flow& flow, Direction direction, std::string_view bytes) {
    keep_last(transcripts[index(direction)].append(bytes), kMiB);
    keep_last(flow.recent, kKiB);
    const size_t old = flow.recent.size();
    flow.recent += bytes;
    for (auto cue = cues.begin(); cue != cues.end(); ++cue) {
      if (cue->direction != direction) continue;
      const size_t at =
          flow.recent.find(cue->pattern, old - std::min(old, cue->pattern.size() - 1));
      if (at == std::string::npos) continue;
      const size_t before = std::max(at, old) - old;
      flow.take(bytes.substr(0, before));
      bytes.remove_prefix(before);
      flow.holding = cue->action == kHold;
      flow.dropping = cue->action != kHold;
      flow.ended = cue->action == kCut;
      cues.erase(cue);
      ++triggered;
      break;
    }
    flow.take(bytes);
  }

  int server_port_;
  bool stopping_ = false;
  Descriptor wake_{::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
  std::mutex mutex_;
  std::thread thread_;
};

Relay::Relay(int server_port) : loop_(std::make_unique<Loop>(server_port)) {}
Relay::~Relay() = default;

int Relay::port() const { return loop_->listener.port(); }

void Relay::on(Direction direction, std::string_view pattern, Action action) {
  loop_->with_lock([&] { loop_->cues.push_back({direction, std::string(pattern), action}); });
}

int Relay::triggered() const {
  return loop_->with_lock([&] { return loop_->triggered; });
}

void Relay::hold(Direction direction) {
  loop_->with_lock([&] { loop_->holding[index(direction)] = true; });
}

void Relay::release() {
  loop_->with_lock([&] {
    loop_->holding = {};
    for (Link& link : loop_->links) {
      for (Flow& flow : link) {
        flow.holding = false;
        flow.ready += std::exchange(flow.held, {});
      }
    }
  });
}

void Relay::cut() {
  loop_->with_lock([&] { loop_->links.clear(); });
}

void Relay::set_listening(bool listening) {
  loop_->with_lock([&] {
    if (loop_->listening != listening) loop_->listener.set_listening(listening);
    loop_->listening = listening;
  });
}

int Relay::connections() const {
  return loop_->with_lock([&] { return loop_->connections; });
}

std::string Relay::transcript(Direction direction) const {
  return loop_->with_lock([&] { return loop_->transcripts[index(direction)]; });
}

}  // namespace baton::test
