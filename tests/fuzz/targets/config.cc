// A configuration file, or a command line with an argument on each line. After a line "--" come
// changes for CONFIG SET, which CONFIG REWRITE must then save.

#include <unistd.h>

#include "config/config.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "base/encoding.h"
#include "base/text.h"
#include "config/file/interpret.h"
#include "config/file/line.h"
#include "config/file/rewrite.h"
#include "fuzz/common/fuzz.h"
#include "fuzz/common/mutator.h"

namespace baton::fuzz {
namespace {

// The only place that is read or written.
struct Home : Pinned {
  Home() {
    BATON_CHECK(mkdtemp(dir.data()) != nullptr);
    file = dir + "/main.conf";
    std::ofstream(dir + "/a.inc") << "save 60 1\nmaxclients 7\nreplicaof 10.0.0.1 6379\n";
    std::ofstream(dir + "/b.inc") << "include a.inc\ntimeout 5\n";
    std::ofstream(dir + "/loop") << "include loop\n";
  }
  ~Home() { std::filesystem::remove_all(dir); }

  std::string dir = std::filesystem::temp_directory_path() / "baton-fuzz-XXXXXX";
  std::string file;
};

const Home& home() {
  static const Home kHome;
  return kHome;
}

// An `include` could leave home by its path, or after a `dir`.
bool stays_at_home(std::string_view text) {
  bool moved = false;
  for (const std::string_view line : split_lines(text)) {
    const auto words = parse_config_line(line).value_or(ConfigLine{}).words;
    if (words.size() < 2) continue;
    moved |= same_word(words[0], "dir");
    const bool is_path = words[1].find('/') != std::string::npos || words[1] == "..";
    if (same_word(words[0], "include") && (moved || is_path)) return false;
  }
  return true;
}

std::string describe(const Settings& settings) {
  std::string text;
  for (const Setting& setting : all_settings()) {
    text.append(setting.name).append(" ").append(setting.type.format(settings)).append("\n");
  }
  return text;
}

Result<Configuration> read_file() {
  DirectiveReader reader(home().dir);
  if (const auto read = reader.read_file(home().file); !read) return read.failure();
  for (const Directive& directive : reader.directives()) {
    const std::string line = format_config_line("name", directive.values);
    const auto words = require("a line that was written is read", parse_config_line(line)).words;
    BATON_CHECK(std::ranges::equal(std::span(words).subspan(1), directive.values));
  }
  return interpret(reader.directives());
}

void set(Config& config, const Setting& setting, std::string_view value) {
  const std::string before = setting.type.format(config.settings());
  const Result<> outcome = config.set(std::array{Config::Change{&setting, value}});
  const std::string after = setting.type.format(config.settings());
  if (!outcome) return require_same("a refused change changes nothing", before, after);
  if (setting.has(Setting::kBeforeGroup) || setting.has(Setting::kShared)) return;
  require("CONFIG SET takes what CONFIG GET gave",
          config.set(std::array{Config::Change{&setting, after}}));
  require_same("and it means the same", after, setting.type.format(config.settings()));
}

void check_changes(Configuration configuration, std::string_view changes) {
  configuration.file = home().file;
  configuration.start_directory = home().dir;
  Config config(std::move(configuration));
  for (const std::string_view line : split(changes, '\n')) {
    const auto words = split_words(line);
    const Setting* setting = words && words->size() == 2 ? find_setting(words->front()) : nullptr;
    if (setting != nullptr) set(config, *setting, words->back());
  }
  require("CONFIG REWRITE works",
          rewrite_config_file(config.running(), {.is_current = [](const auto&) { return true; }}));
  require_same("a rewritten file gives the running settings", describe(config.settings()),
               describe(require("a rewritten file is read", read_file()).settings));
}

bool check_command_line(std::string_view input) {
  const std::vector<std::string_view> options = split(input, '\n');
  for (const std::string_view option : options) {
    const auto words = split_words(option);
    if (words && !words->empty() && same_word(words->front(), "--include")) return false;
  }
  DirectiveReader reader(home().dir);
  return reader.read_options(options) && interpret(reader.directives());
}

// Adds a line for some setting, with its default, another's, or a value at an edge.
void add_a_line(std::string& input, Dice& dice) {
  constexpr std::array kValues = {"",
                                  "0",
                                  "1",
                                  "-1",
                                  "yes",
                                  "no",
                                  "1kb",
                                  "50%",
                                  "65536",
                                  "2147483648",
                                  "9223372036854775807",
                                  "8589934591gb",
                                  "1 2",
                                  "a b",
                                  "no one",
                                  "::1 6379",
                                  "#",
                                  "'",
                                  "\n"};
  const std::span settings = all_settings();
  const Setting& setting = dice.pick(settings);
  const std::string value =
      dice.percent(50) ? dice.pick(kValues)
                       : (dice.percent(70) ? setting : dice.pick(settings)).type.format({});
  const size_t end_of_line = input.find('\n', dice.below(1 + input.size()));
  input.insert(end_of_line == std::string::npos ? 0 : end_of_line + 1,
               format_config_line(setting.name, std::array{value}) + '\n');
}

}  // namespace

bool check_input(std::string_view input) {
  if (input.starts_with("--")) return check_command_line(input);
  const std::string bytes(take_section(input));
  const auto text = decode_text(bytes);
  if (!text || !stays_at_home(*text)) return false;
  std::ofstream(home().file, std::ios::binary) << bytes;
  auto configuration = read_file();
  if (!configuration) {
    const std::string& error = configuration.message();
    if (!error.starts_with(home().file + ':')) report("an error names its line", error);
    return false;
  }
  check_changes(std::move(*configuration), input);
  return true;
}

}  // namespace baton::fuzz

// Waiting for the disk would take nearly all of the time.
extern "C" int fsync(int /*fd*/) { return 0; }

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  return baton::fuzz::mutate(baton::fuzz::add_a_line, data, size, most, seed);
}
