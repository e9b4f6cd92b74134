#include "integration/ctl/driven_group.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <numeric>

#include "base/numbers.h"
#include "base/text.h"

namespace baton::test {
namespace {

namespace fs = std::filesystem;

constexpr int kBlockSize = 10;

bool is_free(int port) {
  const Descriptor socket(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const sockaddr_in address{.sin_family = AF_INET,
                            .sin_port = htons(static_cast<uint16_t>(port)),
                            .sin_addr = {htonl(INADDR_LOOPBACK)}};
  return ::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
}

}  // namespace

// Each of the lowest Ports stands for a block, which lies between the Ports and the ephemeral
// range.
PortBlock::PortBlock() {
  wait_for("a block of free ports", [&] {
    token_ = std::make_unique<Port>();
    first_ = 26'500 + ((token_->number() - 20'000) * kBlockSize);
    return first_ < 32'500 && std::ranges::all_of(all(), is_free);
  });
}

std::vector<int> PortBlock::all() const {
  std::vector<int> ports(kBlockSize);
  std::iota(ports.begin(), ports.end(), first_);
  return ports;
}

// No failover is wanted but those that a test causes, however slow the machine is.
DrivenGroup::DrivenGroup() : config{{"group-failover-timeout", "5000"}, {"save", quote("")}} {
  keys = {{"name", quote("orders")}, {"members", "3"}, {"first-port", std::to_string(ports[0])}};
  start_reaper();
}

void DrivenGroup::start_reaper() {
  std::array<int, 2> ends{};
  require_system(::pipe2(ends.data(), O_CLOEXEC) == 0, "make a pipe");
  const Descriptor far_end(ends[0]);
  lifeline_ = Descriptor(ends[1]);
  reaper_ = ::fork();
  require_system(reaper_ >= 0, "fork");
  if (reaper_ > 0) return;

  ::setsid();
  ::dup2(far_end.get(), STDIN_FILENO);
  ::close_range(STDIN_FILENO + 1, ~0U, 0);
  std::getchar();
  const bool all_ended = eventually([&] {
    const std::vector<int> left = processes();
    for (const int pid : left) ::kill(pid, SIGKILL);
    return left.empty();
  });
  ::_exit(all_ended ? 0 : 1);
}

DrivenGroup::~DrivenGroup() {
  kill_loop();
  lifeline_ = Descriptor();
  int status = -1;
  ::waitpid(reaper_, &status, 0);
  if (status != 0) observer().on_fault("members are left running");
  std::string logs = "--- log of batonctl ---\n" + earlier_log_;
  for (const auto& file : fs::recursive_directory_iterator(dir.path())) {
    if (file.path().filename() != "baton.log") continue;
    logs += fmt::format("--- {} ---\n{}", file.path().string(), read_file(file.path()));
  }
  if (contains(logs, "Sanitizer") || contains(logs, "runtime error:")) {
    observer().on_fault("a sanitizer's report was logged");
  }
  observer().on_log(logs);
}

void DrivenGroup::save() const {
  std::string text;
  for (const auto& [key, value] : keys) text += fmt::format("{} = {}\n", key, value);
  text += "[config]\n";
  for (const auto& [key, value] : config) text += fmt::format("{} = {}\n", key, value);
  write_file(spec(), text + more);
}

void DrivenGroup::drive(const Words& options) {
  save();
  loop_ = std::make_unique<Process>(words(built_program("batonctl"), "run", spec(), options));
}

void DrivenGroup::kill_loop() {
  if (!loop_) return;
  loop_->kill();
  earlier_log_ += std::exchange(loop_, nullptr)->output();
}

std::string DrivenGroup::log() const {
  return (earlier_log_ + (loop_ ? loop_->output() : "")).substr(mark_);
}

void DrivenGroup::mark() { mark_ += log().size(); }

// A long job is given more time for as long as the loop has news.
void DrivenGroup::wait_for_log(std::string_view text) const {
  const auto has_it = [&] { return contains(log(), text); };
  const Micros deadline = monotonic_now() + (4 * kPatience);
  for (std::string before = "?"; before != log() && monotonic_now() < deadline;) {
    before = log();
    if (eventually(has_it)) return;
  }
  throw Failure(fmt::format("the loop never said '{}'", text));
}

void DrivenGroup::wait_until_matched(int members) const {
  wait_for_log(fmt::format("The group matches the spec: {} member", members));
}

void DrivenGroup::apply(int members) {
  save();
  wait_for_log("again.");
  mark_ += log().rfind("again.") + std::string_view("again.").size();
  wait_until_matched(members);
}

int DrivenGroup::pid_of(int slot) const {
  const auto pid = static_cast<int>(member(slot).info_number("process_id"));
  if (std::ranges::count(processes(), pid) == 0) throw Failure("that is not a member");
  return pid;
}

int DrivenGroup::primary() const {
  const std::string address = member(0).must("GROUP", "STATUS").field("primary").text;
  return std::stoi(address.substr(address.rfind(':') + 1)) - ports[0];
}

int DrivenGroup::events(std::string_view kind) const {
  const Response all = member(primary()).must("GROUP", "EVENTS");
  return static_cast<int>(std::ranges::count_if(
      all.items, [&](const Response& event) { return event.field("kind").text == kind; }));
}

size_t DrivenGroup::writes_lost(Writer& writer) const {
  Client client = member(primary());
  return writer.finish(client).lost;
}

std::vector<int> DrivenGroup::processes() const {
  std::vector<int> pids;
  for (const auto& process : fs::directory_iterator("/proc")) {
    const auto pid = parse_int(process.path().filename().string());
    if (!pid) continue;
    // The process may end at any moment, and then this reads nothing.
    std::string command;
    std::getline(std::ifstream(process.path() / "cmdline"), command);
    if (contains(command, dir / "data/")) pids.push_back(static_cast<int>(*pid));
  }
  return pids;
}

std::string DrivenGroup::script(std::string_view name, std::string_view text) const {
  write_file(dir / name, fmt::format("#!/bin/sh\n{}\n", text));
  require_system(::chmod((dir / name).c_str(), 0755) == 0, "make a script executable");
  return quote(dir / name);
}

}  // namespace baton::test
