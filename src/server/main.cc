#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <vector>

#include "base/memory.h"
#include "base/text.h"
#include "base/version.h"
#include "config/file/interpret.h"
#include "persistence/check.h"
#include "server/server.h"

namespace baton {
namespace {

constexpr std::string_view kUsage = R"(Usage: baton-server [FILE] [--DIRECTIVE VALUE ...] [-]
       baton-server --check-config [FILE] [--DIRECTIVE VALUE ...] [-]
       baton-server --help | --version
       baton-server --check-rdb FILE
       baton-server --check-aof FILE [--fix]

A Redis-compatible server whose primary role can move to another node in milliseconds.
FILE is a configuration file, such as a redis.conf, and - reads more of it from standard input.
Directives have Redis's names, and override both. --check-config says what is wrong with them, or
has no effect, and starts nothing.

Examples:
  baton-server --port 7001
  baton-server --port 7002 --dir replica --replicaof 127.0.0.1 7001
  baton-server /etc/baton/baton.conf --loglevel verbose
)";

Result<Configuration> read_configuration(std::span<const std::string_view> arguments) {
  const bool dash_first = !arguments.empty() && arguments.front() == "-";
  const bool reads_input = dash_first || (!arguments.empty() && arguments.back() == "-");
  if (reads_input) arguments = arguments.subspan(dash_first ? 1 : 0, arguments.size() - 1);
  const bool has_file = !arguments.empty() && !arguments[0].starts_with("--");
  const std::string file(has_file ? arguments[0] : "");

  std::error_code unknown;
  const std::filesystem::path start = std::filesystem::current_path(unknown);
  DirectiveReader reader(start);
  Result<> read = has_file ? reader.read_file(file) : Result<>();
  if (read && reads_input) read = reader.read_file("-");
  if (read) read = reader.read_options(arguments.subspan(has_file ? 1 : 0));
  if (!read) return read.failure();
  auto configuration = interpret(reader.directives());
  if (configuration && has_file) {
    configuration->file = start / file;
    configuration->start_directory = start;
  }
  return configuration;
}

int refuse(const Error& error) {
  fmt::print(stderr, "baton-server: {}\n", printable(error.message));
  return 1;
}

int check_configuration(const Configuration& configuration) {
  if (const auto checked = check_server(configuration); !checked) return refuse(checked.error());
  if (!configuration.ignored.empty()) fmt::print("{}\n", describe_ignored(configuration.ignored));
  fmt::print("The configuration is valid.\n");
  return 0;
}

// If one was left closed, a socket or a data file would get its number, and the log with it.
void fill_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

int check_data_file(std::span<const std::string_view> arguments) {
  const bool is_log = arguments[0] == "--check-aof";
  const bool fix = is_log && arguments.size() == 3 && arguments[2] == "--fix";
  Result<std::string> found = fail("usage: {} FILE{}", arguments[0], is_log ? " [--fix]" : "");
  if (arguments.size() == 2 || fix) {
    const std::string path(arguments[1]);
    io::FileSystem& files = io::real_file_system();
    found = is_log ? check_aof(files, path, fix) : check_rdb(files, path);
  }
  fmt::print(found ? stdout : stderr, "{}\n", printable(found ? *found : found.message()));
  return found ? 0 : 1;
}

void raise_descriptor_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

int run(std::vector<std::string_view> arguments) {
  const std::string_view first = arguments.empty() ? "" : arguments[0];
  if (first == "--help" || first == "-h") {
    fmt::print("{}", kUsage);
    return 0;
  }
  if (first == "--version" || first == "-v") {
    fmt::print("Baton server v={} redis={} malloc={}\n", baton_version(), kRedisVersion,
               allocator_name());
    return 0;
  }
  if (first == "--check-rdb" || first == "--check-aof") return check_data_file(arguments);
  const bool only_checks = std::erase(arguments, "--check-config") > 0;
  auto configuration = read_configuration(arguments);
  if (!configuration) return refuse(configuration.error());
  count_thread_memory();
  if (only_checks) return check_configuration(*configuration);
  fill_standard_streams();
  raise_descriptor_limit();
  run_server(std::move(*configuration));
}

}  // namespace
}  // namespace baton

int main(int argc, char** argv) {
  return baton::run(std::vector<std::string_view>(argv + 1, argv + argc));
}
