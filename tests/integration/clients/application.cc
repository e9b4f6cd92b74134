#include "integration/clients/application.h"

#include <fmt/format.h>

#include <csignal>

#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

Words command_line(std::string_view file, const Words& arguments) {
  const std::string path = source_file(fmt::format("tests/clients/{}", file));
  // Debian's packages are not seen by any other Python that may be first on the path.
  if (file.ends_with(".py")) return words("/usr/bin/python3", "-B", path, arguments);
  if (!file_exists(source_file("tests/clients/node_modules"))) {
    throw Failure("the client libraries are not installed: scripts/test does that");
  }
  return words("node", path, arguments);
}

}  // namespace

Application::Application(std::string_view program, std::string_view library, const Words& arguments)
    : Application(fmt::format("{}.{}", program, library == "redis-py" ? "py" : "js"),
                  library == "redis-py" ? arguments : words(library, arguments)) {}

Application::Application(std::string_view file, const Words& arguments)
    : name_(fmt::format("{} {}", file, fmt::join(arguments, " "))),
      process_(command_line(file, arguments)) {}

int64_t Application::count() const {
  const std::string output = process_.standard_output();
  const size_t end = output.rfind('\n');
  return end == std::string::npos ? 0 : std::stoll(output.substr(output.rfind('\n', end - 1) + 1));
}

void Application::wait_for_count(int64_t least) {
  if (!eventually([&] { return count() >= least || !process_.running(); }) || count() < least) {
    fail(fmt::format("stopped at {}, short of {}", count(), least));
  }
}

int64_t Application::wait() {
  if (const int status = process_.wait(); status != 0) fail(fmt::format("ended with {}", status));
  return count();
}

int64_t Application::stop() {
  process_.signal(SIGTERM);
  return wait();
}

void Application::fail(std::string_view what) const {
  throw Failure(fmt::format("{} {}:\n{}", name_, what, process_.standard_error()));
}

}  // namespace baton::test
