#include "group/event_command.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>

#include "base/log.h"

namespace baton::group {
namespace {

constexpr size_t kMostWaiting = 64;
constexpr Micros kLongestRun = 10 * kSecond;

Result<> run_to_end(std::vector<std::string> words) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], nullptr, nullptr, arguments.data(), environ);
  if (error != 0) return fail("it cannot be started: {}", error_text(error));

  int status = 0;
  for (const Micros give_up_at = monotonic_now() + kLongestRun;
       waitpid(child, &status, WNOHANG) == 0;) {
    if (monotonic_now() > give_up_at) kill(child, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  if (!WIFEXITED(status)) return fail("it was ended by signal {}", WTERMSIG(status));
  if (WEXITSTATUS(status) != 0) return fail("it exited with status {}", WEXITSTATUS(status));
  return {};
}

}  // namespace

void EventCommand::run(const std::string& program, const std::string& group_name,
                       const Event& event) {
  if (worker_.pending() >= kMostWaiting) {
    return log::warning("group-event-command is too slow, and misses the event '{}'", event.kind);
  }
  auto result = std::make_shared<Result<>>();
  worker_.post(
      [=] {
        *result = run_to_end({program, group_name, event.kind, std::to_string(event.epoch),
                              event.member, event.detail});
      },
      [result] {
        if (!*result) log::warning("group-event-command failed: {}", result->message());
      });
}

}  // namespace baton::group
