#include "config/file/interpret.h"
#include "faulty_file_system.h"
#include "server/server.h"

int main(int argc, char** argv) {
  using namespace baton;
  if (argc != 2) return 2;
  DirectiveReader reader(std::filesystem::current_path());
  const auto read = reader.read_file(argv[1]);
  const auto configuration = read ? interpret(reader.directives()) : read.failure();
  if (!configuration) {
    fmt::print(stderr, "{}\n", configuration.message());
    return 1;
  }
  test::FaultyFileSystem files(configuration->settings.dir);
  run_server(*configuration, files);
}
