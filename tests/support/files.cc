#include "support/files.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "support/failure.h"

namespace baton::test {

namespace fs = std::filesystem;

Descriptor::~Descriptor() {
  if (fd_ >= 0) ::close(fd_);
}

TempDir::TempDir() : path_(fs::temp_directory_path() / "baton-XXXXXX") {
  require_system(::mkdtemp(path_.data()) != nullptr, "create " + path_);
}

TempDir::~TempDir() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string TempDir::operator/(std::string_view name) const { return fs::path(path_) / name; }

std::vector<std::string> TempDir::names() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(path_)) names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

std::string read_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  require_system(file.is_open(), "read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

void write_file(const std::string& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  file << bytes << std::flush;
  require_system(file.good(), "write " + path);
}

bool file_exists(const std::string& path) { return fs::exists(path); }

std::string built_program(std::string_view name) {
  return fs::read_symlink("/proc/self/exe").replace_filename(name);
}

std::string source_file(std::string_view name) { return fs::path(BATON_SOURCE_DIR) / name; }

}  // namespace baton::test
