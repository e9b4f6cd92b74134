#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/persistence_settings.h"
#include "io/file.h"

namespace baton::aof {

// Where the files of one log are, and what they are called.
struct Location {
  static Location of(const PersistenceSettings& settings);

  std::string path_of(std::string_view file) const { return directory + "/" + std::string(file); }
  std::string manifest_path() const { return path_of(name + ".manifest"); }
  std::string draft_path(std::string_view of) const;
  // Is there from before the log's first file until its first manifest. Without it, files that have
  // no manifest must have lost theirs.
  std::string beginning_path() const { return draft_path("new"); }
  // The number in the name of a base or an increment of this log. Nothing for any other file.
  std::optional<uint64_t> sequence_of(std::string_view file) const;

  bool operator==(const Location& other) const = default;

  std::string directory;
  std::string name;
};

// The files that make up the log, in Redis 7's format.
struct Manifest {
  struct Part {
    std::string file;
    uint64_t sequence = 0;
  };

  // Errors name the line.
  static Result<Manifest> parse(std::string_view text);
  static Result<Manifest> read(io::FileSystem& files, const std::string& path);
  std::string text() const;

  // In the order in which they are loaded.
  std::vector<Part> parts() const;
  std::vector<std::string> paths_in(const std::string& directory) const;
  bool lists(std::string_view file) const;

  std::optional<Part> base;
  std::vector<Part> increments;
};

}  // namespace baton::aof
