#include "config/file/reader.h"

#include <glob.h>

#include <algorithm>

#include "base/encoding.h"
#include "base/text.h"
#include "config/file/line.h"
#include "config/setting.h"
#include "io/text_file.h"

namespace baton {
namespace {

namespace fs = std::filesystem;

constexpr size_t kDeepestInclude = 16;
constexpr size_t kMostFiles = 1000;
constexpr std::string_view kWildcards = "*?[";

bool has_wildcards(std::string_view path) {
  return path.find_first_of(kWildcards) != std::string_view::npos;
}

// What `pattern` names, in alphabetical order. Only a plain name can give a directory.
Result<std::vector<std::string>> find_files(const fs::path& directory, const std::string& pattern) {
  std::error_code error;
  std::vector<std::string> paths;
  if (!has_wildcards(pattern)) {
    if (fs::exists(directory / pattern, error) || error) paths.push_back(directory / pattern);
    return paths;
  }
  std::string literal;
  for (const char c : directory.string()) {
    if (c == '\\' || has_wildcards({&c, 1})) literal += '\\';
    literal += c;
  }
  const auto is_fatal = [](const char* /*path*/, int cause) { return cause == EACCES ? 1 : 0; };
  glob_t found{};
  const int status = glob((fs::path(literal) / pattern).c_str(), 0, is_fatal, &found);
  if (status == 0) paths.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  if (status != 0 && status != GLOB_NOMATCH) return fail("cannot list the files of {}", pattern);
  std::erase_if(paths, [&](const std::string& path) { return fs::is_directory(path, error); });
  return paths;
}

// So that a password may start with two dashes.
bool lacks_its_value(const Directive& option) {
  const Setting* setting = find_setting(option.name);
  return option.values.empty() && setting != nullptr && setting->has(Setting::kSecret);
}

}  // namespace

Result<> DirectiveReader::read_file(const std::string& path) {
  const auto text = io::read_text_file(path, kMostBytes);
  if (!text) return text.failure();
  return read_text(path == "-" ? "standard input" : path, *text);
}

Result<> DirectiveReader::read_text(const std::string& path, std::string_view text) {
  bytes_read_ += text.size();
  if (++files_read_ > kMostFiles || bytes_read_ > kMostBytes) {
    return fail("the configuration has more than {} files or {} bytes", kMostFiles, kMostBytes);
  }
  open_.push_back(start_ / path);
  auto outcome = read_lines(path, text);
  open_.pop_back();
  return outcome;
}

Result<> DirectiveReader::read_lines(const std::string& path, std::string_view text) {
  size_t number = 0;
  for (const std::string_view raw : split_lines(text)) {
    ++number;
    const auto line = parse_config_line(raw);
    if (!line) return fail("{}:{}: {}", path, number, line.message());
    if (line->words.empty()) continue;
    auto added = add({.place = fmt::format("{}:{}", path, number),
                      .name = to_lower(line->words[0]),
                      .values = {line->words.begin() + 1, line->words.end()},
                      .line = include_depth_ == 0 ? number : 0});
    if (!added) return added;
  }
  return {};
}

Result<> DirectiveReader::read_options(std::span<const std::string_view> options) {
  std::vector<Directive> given;
  for (const std::string_view option : options) {
    if (option.starts_with("--") && (given.empty() || !lacks_its_value(given.back()))) {
      // Container manifests often pass "--port 6380" as one argument.
      const auto words = split_words(option);
      if (!words) return fail("command line: unbalanced quotes");
      given.push_back({.place = "command line",
                       .name = to_lower(words->front().substr(2)),
                       .values = {words->begin() + 1, words->end()}});
    } else if (given.empty()) {
      return fail("command line: expected --directive, but got '{}'", option);
    } else {
      given.back().values.emplace_back(option);
    }
  }
  for (Directive& directive : given) {
    if (auto added = add(std::move(directive)); !added) return added;
  }
  return {};
}

Result<> DirectiveReader::add(Directive directive) {
  const bool has_one_value = directive.values.size() == 1;
  if (directive.name != "include") {
    if (directive.name == "dir" && has_one_value) dir_ = start_ / directive.values[0];
    directives_.push_back(std::move(directive));
    return {};
  }
  if (!has_one_value) return fail("{}: 'include' takes one path", directive.place);
  ++include_depth_;
  const auto included = include(directive.values[0]);
  --include_depth_;
  if (!included) return fail("{}: include: {}", directive.place, included.message());
  return {};
}

Result<> DirectiveReader::include(const std::string& pattern) {
  if (include_depth_ > kDeepestInclude) return fail("more than {} levels deep", kDeepestInclude);
  auto paths = find_files(dir_, pattern);
  if (paths && paths->empty() && !open_.empty()) {
    paths = find_files(open_.back().parent_path(), pattern);
  }
  if (!paths) return paths.failure();
  if (paths->empty() && !has_wildcards(pattern)) return fail("there is no file {}", pattern);
  for (const std::string& path : *paths) {
    std::error_code error;
    // A pipe could not be read again, as CONFIG REWRITE must.
    if (!fs::is_regular_file(path, error) && !error) return fail("{} is not a plain file", path);
    const auto is_it = [&](const fs::path& other) { return fs::equivalent(path, other, error); };
    if (std::ranges::any_of(open_, is_it)) return fail("{} includes itself", path);
    if (auto read = read_file(path); !read) return read;
  }
  return {};
}

}  // namespace baton
