#include <sys/resource.h>

#include <cstdio>
#include <filesystem>
#include <vector>

#include "base/memory.h"
#include "base/text.h"
#include "base/version.h"
#include "config/directives.h"
#include "persistence/check.h"
#include "server/server.h"

namespace baton {
namespace {

constexpr std::string_view kUsage = R"(Usage: baton-server [FILE] [--DIRECTIVE VALUE ...]
       baton-server --help | --version
       baton-server --check-rdb FILE
       baton-server --check-aof FILE [--fix]

A Redis-compatible server whose primary role can move to another node in milliseconds.
FILE is a configuration file. Directives have Redis's names, and override the file.

Examples:
  baton-server --port 7001
  baton-server --port 7002 --dir replica --replicaof 127.0.0.1 7001
  baton-server /etc/baton/baton.conf --loglevel verbose
)";

Result<Settings> read_settings(const std::string& file, std::span<const std::string_view> options) {
  auto directives = file.empty() ? std::vector<Directive>{} : read_directives(file);
  if (!directives) return directives.failure();
  const auto overrides = directives_from_options(options);
  if (!overrides) return overrides.failure();
  directives->insert(directives->end(), overrides->begin(), overrides->end());
  return settings_from(*directives);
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

int run(std::span<const std::string_view> arguments) {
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
  const std::string file(first.starts_with("--") ? "" : first);
  auto settings = read_settings(file, arguments.subspan(file.empty() ? 0 : 1));
  if (!settings) {
    fmt::print(stderr, "baton-server: {}\n", printable(settings.message()));
    return 1;
  }
  count_thread_memory();
  raise_descriptor_limit();
  std::error_code ignored;
  run_server(std::move(*settings), file.empty() ? "" : std::filesystem::absolute(file, ignored));
}

}  // namespace
}  // namespace baton

int main(int argc, char** argv) {
  return baton::run(std::vector<std::string_view>(argv + 1, argv + argc));
}
