#include "integration/ctl/batonctl.h"

#include <thread>

namespace baton::test {

Writer::Writer(std::vector<int> ports)
    : acknowledged_(std::async(std::launch::async, [this, ports = std::move(ports)] {
        return write_until_stopped(ports);
      })) {}

std::set<std::string> Writer::write_until_stopped(const std::vector<int>& ports) {
  std::set<std::string> acknowledged;
  int64_t number = 0;
  // A steady trickle leaves the machine to the servers.
  const auto rest = [] { std::this_thread::sleep_for(std::chrono::milliseconds(2)); };
  for (size_t turn = 0; !stopping_; ++turn, rest()) {
    try {
      Client client(ports[turn % ports.size()]);
      for (; !stopping_ && client("SADD", "written", ++number) == 1; rest()) {
        acknowledged.insert(std::to_string(number));
        ++count_;
      }
    } catch (const Disconnected&) {
      continue;
    }
  }
  return acknowledged;
}

void Writer::wait_for_writes() const {
  const int64_t goal = count_ + 20;
  wait_for("writes to be acknowledged", [&] { return count_ >= goal; });
}

Writer::Tally Writer::finish(Caller& primary) {
  wait_for_writes();
  stopping_ = true;
  std::set<std::string> missing = acknowledged_.get();
  const Words stored = primary.must("SMEMBERS", "written").texts();
  Tally tally{.acknowledged = missing.size(), .stored = stored.size()};
  for (const std::string& member : stored) missing.erase(member);
  tally.lost = missing.size();
  return tally;
}

}  // namespace baton::test
