#include "config/file/rewrite.h"

#include <algorithm>
#include <filesystem>

#include "base/encoding.h"
#include "base/text.h"
#include "config/file/interpret.h"
#include "config/file/line.h"
#include "config/setting.h"
#include "io/text_file.h"

namespace baton {
namespace {

using Lines = std::vector<std::string>;

// A file's text, and changes to it.
class Edits {
 public:
  explicit Edits(std::string_view text)
      : lines_(split_lines(text)),
        line_end_(text.find("\r\n") == std::string_view::npos ? "\n" : "\r\n") {}

  // The comment at the end of the old line stays.
  void replace(size_t number, Lines lines) {
    if (const auto old = parse_config_line(lines_[number - 1]); old && !old->comment.empty()) {
      if (lines.empty()) {
        lines.emplace_back(old->comment);
      } else {
        // With a space after the #, it cannot pass for a password's hash.
        lines.back() += fmt::format(" # {}", trim(old->comment.substr(1)));
      }
    }
    replaced_[number] = std::move(lines);
  }
  void append(const Lines& lines) { added_.insert(added_.end(), lines.begin(), lines.end()); }
  bool empty() const { return replaced_.empty() && added_.empty(); }

  std::string text() const {
    constexpr std::string_view kHeading = "# Added by CONFIG REWRITE";
    std::string text;
    const auto write = [&](std::string_view line) { text.append(line).append(line_end_); };
    for (size_t i = 0; i < lines_.size(); ++i) {
      const auto replacement = replaced_.find(i + 1);
      if (replacement == replaced_.end()) {
        write(lines_[i]);
      } else {
        std::ranges::for_each(replacement->second, write);
      }
    }
    if (!added_.empty() && std::ranges::count(lines_, kHeading) == 0) write(kHeading);
    std::ranges::for_each(added_, write);
    return text;
  }

 private:
  std::vector<std::string_view> lines_;
  std::string_view line_end_;
  std::map<size_t, Lines> replaced_;
  Lines added_;
};

// `overrides` is whether an included file has the directive too.
Lines lines_for(const Setting& setting, const std::string& value, bool overrides) {
  if (setting.name == "replicaof" && value.empty()) {
    return overrides ? Lines{"replicaof no one"} : Lines{};
  }
  Lines lines;
  // Save points add up, until an empty one.
  if (setting.name == "save" && overrides && !value.empty()) lines.emplace_back("save \"\"");
  std::vector<std::string> words = {value};
  if (setting.has(Setting::kManyWords)) {
    const auto pieces = split(value, ' ');
    words.assign(pieces.begin(), pieces.end());
  }
  lines.push_back(format_config_line(setting.name, words));
  return lines;
}

// The new value goes where it has the last word: in place if it can, and otherwise at the end.
void save_setting(const Setting& setting, const std::string& value,
                  std::span<const Directive> directives, Edits& edits) {
  std::vector<size_t> places;
  for (const Directive& directive : directives) {
    if (find_setting(directive.name) == &setting) places.push_back(directive.line);
  }
  Lines lines = lines_for(setting, value, std::ranges::count(places, 0) > 0);
  for (const size_t line : places) {
    if (line != 0) edits.replace(line, line == places.back() ? lines : Lines{});
  }
  if (places.empty() || places.back() == 0) edits.append(lines);
}

bool is_left_as_written(const Setting& setting, const Settings& now, const UsersToSave& users) {
  // A member of a group that knows of no primary has no role to save.
  if (setting.name == "replicaof") return now.replicaof && now.replicaof->port == 0;
  // The password that replaced it may not be in the aclfile yet, and a restart must not find none.
  return setting.name == "requirepass" && now.requirepass.empty() && !now.aclfile.empty() &&
         users.default_needs_password;
}

void save_settings(const Settings& now, const Settings& saved, const UsersToSave& users,
                   std::span<const Directive> directives, Edits& edits) {
  for (const Setting& setting : all_settings()) {
    if (is_left_as_written(setting, now, users)) continue;
    const std::string value = setting.type.format(now);
    if (value != setting.type.format(saved)) save_setting(setting, value, directives, edits);
  }
  for (const Declaration& rename : now.rename_command) {
    if (std::ranges::count(saved.rename_command, rename.words, &Declaration::words) > 0) continue;
    edits.append({format_config_line("rename-command", rename.words)});
  }
}

Result<> save_users(const UsersToSave& users, std::span<const Directive> directives, Edits& edits) {
  auto unsaved = users.declarations;
  std::set<std::string> seen;
  for (const auto& [place, name, values, line] : directives) {
    if (name != "user") continue;
    const std::string user = values.empty() ? "" : values[0];
    const auto wanted = unsaved.extract(user);
    if (seen.insert(user).second && users.is_current(values)) continue;
    if (line == 0) {
      return fail("{}: user '{}' has changed, and an included file is not rewritten", place, user);
    }
    edits.replace(line, wanted ? Lines{format_config_line(name, wanted.mapped())} : Lines{});
  }
  for (const auto& [user, values] : unsaved) edits.append({format_config_line("user", values)});
  return {};
}

// The edits refer to `text`.
Result<Edits> find_edits(std::string_view text, const Configuration& running,
                         const UsersToSave& users) {
  DirectiveReader reader(running.start_directory);
  if (auto read = reader.read_text(running.file, text); !read) return read.failure();
  const auto saved = interpret(reader.directives());
  if (!saved) return saved.failure();
  Edits edits(text);
  save_settings(running.settings, saved->settings, users, reader.directives(), edits);
  if (auto done = save_users(users, reader.directives(), edits); !done) return done.failure();
  return edits;
}

Result<std::string> present_text(const std::string& path) {
  std::error_code unknown;
  const auto type = std::filesystem::status(path, unknown).type();
  if (type == std::filesystem::file_type::not_found) return "";
  if (!unknown && type != std::filesystem::file_type::regular) {
    return fail("{} is not a plain file", path);
  }
  return io::read_text_file(path, DirectiveReader::kMostBytes);
}

}  // namespace

Result<> rewrite_config_file(const Configuration& running, const UsersToSave& users) {
  auto text = present_text(running.file);
  if (!text) return text.failure();
  // One setting can change the default of another, which takes a second round. Only a text that
  // was read back and found to need no edit is written.
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    const auto edits = find_edits(*text, running, users);
    if (!edits) return edits.failure();
    if (edits->empty()) return round == 0 ? Result<>() : io::replace_text_file(running.file, *text);
    *text = edits->text();
  }
  return fail("the new file would not give the running settings");
}

}  // namespace baton
