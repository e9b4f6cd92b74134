#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/pinned.h"

namespace baton::test {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();

  int get() const { return fd_; }

 private:
  int fd_;
};

// A new directory, removed with its contents at the end.
class TempDir : Pinned {
 public:
  TempDir();
  ~TempDir();

  const std::string& path() const { return path_; }
  // The path of `name` in the directory.
  std::string operator/(std::string_view name) const;
  // The names in the directory, sorted.
  std::vector<std::string> names() const;

 private:
  std::string path_;
};

std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view bytes);
bool file_exists(const std::string& path);

// The path of a program that was built along with this one.
std::string built_program(std::string_view name);
// The path of a file in the source tree, such as "conf/baton.conf".
std::string source_file(std::string_view name);

}  // namespace baton::test
