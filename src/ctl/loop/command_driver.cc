#include <cstdio>

#include "ctl/loop/driver.h"
#include "ctl/loop/process.h"

namespace baton::ctl {
namespace {

// Only a name of small letters in braces is a placeholder, and not even that after a dollar sign.
// What is put in is not looked at again.
Result<Words> fill_in(Words command, const Placement& member, const Recipe& recipe) {
  const std::map<std::string, std::string> values = {
      {"name", member.name},
      {"host", member.address.host},
      {"port", std::to_string(member.address.port)},
      {"dir", member.dir},
      {"config", member.config_path(recipe.revision())},
      {"server", recipe.server}};
  for (std::string& word : command) {
    for (size_t open = word.find('{'); open != std::string::npos; open = word.find('{', open)) {
      const size_t close = word.find_first_not_of("abcdefghijklmnopqrstuvwxyz", open + 1);
      if (close == std::string::npos || close == open + 1 || word[close] != '}' ||
          (open > 0 && word[open - 1] == '$')) {
        ++open;
        continue;
      }
      const std::string name = word.substr(open + 1, close - open - 1);
      const auto value = values.find(name);
      if (value == values.end()) {
        return fail(
            "{{{}}} is none of {{name}}, {{host}}, {{port}}, {{dir}}, {{config}} and {{server}}",
            name);
      }
      word.replace(open, close + 1 - open, value->second);
      open += value->second.size();
    }
  }
  return command;
}

class CommandDriver final : public Driver {
 public:
  explicit CommandDriver(const Spec& spec) : spec_(spec) {}

  std::optional<bool> is_running(const Placement& /*member*/) override { return std::nullopt; }

  Result<> start(const Placement& member, const Recipe& recipe,
                 const std::string& config) override {
    return run("start", fill_in(spec_.driver->start, member, recipe), config);
  }

  Result<> stop(const Placement& member, const Recipe& recipe) override {
    return run("stop", fill_in(spec_.driver->stop, member, recipe), "");
  }

  Result<std::string> set_aside(const Placement& member) override {
    return fmt::format("{} on {}", member.dir, member.address.host);
  }

  std::string last_words(const Placement& /*member*/) override { return ""; }

 private:
  Result<> run(std::string_view what, const Result<Words>& command,
               const std::string& input) const {
    if (!command) return command.failure();
    const std::string log = spec_.data_dir + "/last-command.log";
    std::remove(log.c_str());
    const auto child = spawn({.command = *command,
                              .working_dir = spec_.driver->working_dir,
                              .input = input,
                              .log_path = log});
    const auto outcome = child ? wait_for_success(*child, spec_.ready_timeout) : child.failure();
    if (outcome) return {};
    const std::string said = last_line_of(log);
    return fail("the {} command failed: {}{}", what, outcome.message(),
                said.empty() ? "" : ", and said: " + said);
  }

  const Spec& spec_;
};

}  // namespace

Result<> check_placeholders(const Words& command) {
  const auto filled = fill_in(command, {}, {});
  if (!filled) return filled.failure();
  return {};
}

std::unique_ptr<Driver> make_command_driver(const Spec& spec) {
  return std::make_unique<CommandDriver>(spec);
}

}  // namespace baton::ctl
