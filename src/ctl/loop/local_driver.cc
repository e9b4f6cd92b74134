#include <sys/wait.h>

#include <filesystem>

#include "ctl/loop/driver.h"
#include "ctl/loop/process.h"
#include "io/text_file.h"

namespace baton::ctl {
namespace {

namespace fs = std::filesystem;

std::string lock_of(const Placement& member) { return member.dir + "/member.lock"; }
std::string log_of(const Placement& member) { return member.dir + "/baton.log"; }

class LocalDriver final : public Driver {
 public:
  explicit LocalDriver(const Spec& spec) : spec_(spec) {}

  std::optional<bool> is_running(const Placement& member) override {
    std::erase_if(children_, [](pid_t child) { return waitpid(child, nullptr, WNOHANG) != 0; });
    return holder_of(lock_of(member)).has_value();
  }

  Result<> start(const Placement& member, const Recipe& recipe,
                 const std::string& config) override {
    std::error_code error;
    fs::create_directories(member.dir, error);
    if (error) return fail("cannot create {}: {}", member.dir, error.message());
    const std::string path = member.config_path(recipe.revision());
    if (auto written = io::replace_text_file(path, config); !written) return written;
    for (const auto& file : fs::directory_iterator(member.dir, error)) {
      const bool is_outdated = file.path() != path && !member.revision_in(file.path()).empty();
      if (is_outdated) fs::remove(file.path(), error);
    }
    const auto child = spawn({.command = {recipe.server, path},
                              .working_dir = member.dir,
                              .log_path = log_of(member),
                              .lock_path = lock_of(member)});
    if (!child) return child.failure();
    children_.push_back(*child);
    return {};
  }

  Result<> stop(const Placement& member, const Recipe& /*recipe*/) override {
    return end_holder_of(lock_of(member), spec_.ready_timeout);
  }

  Result<std::string> set_aside(const Placement& member) override {
    const fs::path shelf = fs::path(spec_.member_dir) / "removed";
    std::error_code error;
    fs::path place = shelf / member.name;
    if (!fs::exists(member.dir, error)) return place.string();
    while (fs::exists(place, error)) place += "+";
    fs::create_directories(shelf, error);
    fs::rename(member.dir, place, error);
    if (error) return fail("cannot move {} to {}: {}", member.dir, place.string(), error.message());
    return place.string();
  }

  std::string last_words(const Placement& member) override {
    const std::string line = last_line_of(log_of(member));
    return line.empty() ? "" : fmt::format("{} ends: {}", log_of(member), line);
  }

 private:
  const Spec& spec_;
  std::vector<pid_t> children_;
};

}  // namespace

std::unique_ptr<Driver> make_local_driver(const Spec& spec) {
  return std::make_unique<LocalDriver>(spec);
}

}  // namespace baton::ctl
