#include "integration/persistence/faulty_disk.h"

#include <sys/stat.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <sstream>

namespace baton::test {
namespace {

namespace fs = std::filesystem;

struct Synced {
  std::map<uint64_t, uint64_t> sizes;
  // For each directory. A directory's own inode is given as 0.
  std::map<std::string, std::map<std::string, uint64_t>> names;
};

fs::path control_of(Server& server) { return server.dir() / "disk"; }

// The file layer never finds the file half written.
void set_control(Server& server, std::string_view name, std::string_view text) {
  write_file(control_of(server) / "next", text);
  fs::rename(control_of(server) / "next", control_of(server) / name);
}

Synced read_record(const fs::path& control) {
  Synced synced;
  std::istringstream lines(read_file(control / "record"));
  for (std::string line; std::getline(lines, line) && !lines.eof();) {
    std::istringstream fields(line);
    std::string kind;
    std::string name;
    uint64_t inode = 0;
    fields >> kind;
    if (kind == "size" && fields >> inode) fields >> synced.sizes[inode];
    if (kind != "names" || !(fields >> name)) continue;
    auto& names = synced.names[name] = {};
    while (fields >> name >> inode) names[name] = inode;
  }
  return synced;
}

bool is_data(const fs::path& path) {
  return path.filename() != "disk" && path.filename() != "server.conf";
}

std::vector<fs::path> data_in(const fs::path& directory) {
  std::vector<fs::path> paths;
  for (const auto& entry : fs::directory_iterator(directory)) {
    if (is_data(entry)) paths.push_back(entry);
  }
  return paths;
}

void restore_names(const fs::path& directory, Synced& synced, const fs::path& control) {
  for (const fs::path& path : data_in(directory)) fs::remove_all(path);
  for (const auto& [name, inode] : synced.names[directory]) {
    if (!is_data(name)) continue;
    if (inode != 0) {
      fs::create_hard_link(control / std::to_string(inode), directory / name);
    } else if (fs::create_directory(directory / name)) {
      restore_names(directory / name, synced, control);
    }
  }
}

void restore_sizes(const fs::path& directory, Synced& synced) {
  for (const fs::path& path : data_in(directory)) {
    struct stat status {};
    if (fs::is_directory(path)) {
      restore_sizes(path, synced);
    } else if (stat(path.c_str(), &status) == 0) {
      fs::resize_file(path, std::min(fs::file_size(path), synced.sizes[status.st_ino]));
    }
  }
}

}  // namespace

// NOLINTBEGIN(concurrency-mt-unsafe): these tests have one thread.
FaultyDisks::FaultyDisks() {
  setenv("BATON_SERVER", built_program("faulty-disk-server").c_str(), 1);
}
FaultyDisks::~FaultyDisks() { unsetenv("BATON_SERVER"); }
// NOLINTEND(concurrency-mt-unsafe)

void break_disk(Server& server, std::string_view fault, std::string_view part) {
  set_control(server, fault, part);
}

void mend_disk(Server& server, std::string_view fault) { fs::remove(control_of(server) / fault); }

void crash_after(Server& server, size_t calls) {
  set_control(server, "crash", std::to_string(calls));
}

void cut_power(Server& server, Names names) {
  const fs::path control = control_of(server);
  Synced synced = read_record(control);
  if (names == Names::kAsSynced) restore_names(server.dir().path(), synced, control);
  restore_sizes(server.dir().path(), synced);
  fs::remove_all(control);
}

}  // namespace baton::test
