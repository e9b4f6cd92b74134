#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/result.h"

namespace baton {

// One line of a configuration file, or one --option with its values.
struct Directive {
  // For error messages: "baton.conf:12".
  std::string place;
  // In lower case.
  std::string name;
  std::vector<std::string> values;
  // Its line, from 1, in the text that the reader was given. 0 if it came from anywhere else.
  size_t line = 0;
};

// Collects directives in order, with each `include` replaced by what it names.
class DirectiveReader {
 public:
  static constexpr size_t kMostBytes = 16 * kMiB;

  // `start` is the working directory that the server was started in.
  explicit DirectiveReader(const std::filesystem::path& start) : start_(start), dir_(start) {}

  // "-" is standard input.
  Result<> read_file(const std::string& path);
  // As if it were the decoded contents of the file at `path`.
  Result<> read_text(const std::string& path, std::string_view text);
  Result<> read_options(std::span<const std::string_view> options);

  const std::vector<Directive>& directives() const { return directives_; }

 private:
  Result<> read_lines(const std::string& path, std::string_view text);
  Result<> add(Directive directive);
  Result<> include(const std::string& pattern);

  std::filesystem::path start_;
  // Where the latest `dir` leads. Redis goes there at once, so later includes start from it.
  std::filesystem::path dir_;
  // The files that are being read, outermost first.
  std::vector<std::filesystem::path> open_;
  size_t include_depth_ = 0;
  size_t files_read_ = 0;
  size_t bytes_read_ = 0;
  std::vector<Directive> directives_;
};

}  // namespace baton
