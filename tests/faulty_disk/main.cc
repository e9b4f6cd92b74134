#include "config/directives.h"
#include "faulty_file_system.h"
#include "server/server.h"

int main(int argc, char** argv) {
  using namespace baton;
  if (argc != 2) return 2;
  const auto directives = read_directives(argv[1]);
  const auto settings = directives ? settings_from(*directives) : directives.failure();
  if (!settings) {
    fmt::print(stderr, "{}\n", settings.message());
    return 1;
  }
  test::FaultyFileSystem files(settings->dir);
  run_server(*settings, argv[1], files);
}
