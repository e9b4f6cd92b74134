#include "ctl/loop/spec.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/numbers.h"
#include "base/text.h"
#include "config/setting_types.h"
#include "ctl/loop/document.h"
#include "ctl/loop/driver.h"
#include "ctl/loop/spec_config.h"
#include "group/rules/record.h"

namespace baton::ctl {
namespace {

namespace fs = std::filesystem;
using enum Item::Type;

constexpr int64_t kFormat = 1;
constexpr int64_t kMostMembers = group::Record::kMostMembers;

// ssh hands its arguments to a shell, so what we put in them must mean nothing to one.
bool is_inert(std::string_view text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("_-./:+@").find(c) != std::string_view::npos;
  };
  return !text.starts_with('-') && std::ranges::all_of(text, is_plain);
}

// Hands out one table's values, and keeps the first mistake.
class Table {
 public:
  Table(const std::string& path, const Item& table, Result<>& verdict)
      : path_(path), table_(table), verdict_(verdict) {}

  const Item* find(std::string_view key, Item::Type type, std::string_view description) {
    known_.emplace_back(key);
    const Item* item = item_for(key);
    if (item == nullptr || item->type == type) return item;
    reject(key, fmt::format("must be {}", description));
    return nullptr;
  }

  std::string text(std::string_view key, std::string fallback = "") {
    const Item* item = find(key, kText, "text in quotes");
    if (item == nullptr) return fallback;
    check(key, !item->text.empty() && printable(item->text) == item->text,
          "cannot be empty, or have control characters");
    return item->text;
  }

  int64_t number(std::string_view key, int64_t least, int64_t most, int64_t fallback) {
    const Item* item = find(key, kInteger, "a whole number, without quotes");
    const int64_t value = item == nullptr ? fallback : parse_int(item->text).value_or(fallback);
    check(key, value >= least && value <= most, fmt::format("must be from {} to {}", least, most));
    return std::clamp(value, least, most);
  }

  Micros duration(std::string_view key, Micros fallback) {
    return from_millis(number(key, 100, INT32_MAX, fallback / kMillisecond));
  }

  bool flag(std::string_view key, bool fallback) {
    const Item* item = find(key, kBoolean, "true or false, without quotes");
    return item == nullptr ? fallback : item->text == "yes";
  }

  Words list(std::string_view key) {
    constexpr std::string_view kList = R"(a list of words, such as ["one", "two"])";
    const Item* item = find(key, Item::Type::kList, kList);
    if (item == nullptr) return {};
    Words words;
    for (const Item& word : item->items) {
      if (word.type == kText && word.text.find('\0') == std::string::npos) {
        words.push_back(word.text);
      }
    }
    check(key, !words.empty() && words.size() == item->items.size(),
          fmt::format("must be {}", kList));
    return words;
  }

  void check(std::string_view key, bool is_good, std::string_view problem) {
    if (!is_good) reject(key, problem);
  }
  void check(std::string_view key, const Result<>& result) {
    if (!result) reject(key, "is wrong: " + result.message());
  }

  // To be called when all keys have been asked for.
  void finish(std::initializer_list<std::string_view> required) {
    for (const Item& item : table_.items) {
      check(item.key, std::ranges::count(known_, item.key) > 0,
            fmt::format("is not a key here. The keys are {}", join(known_, ", ")));
    }
    for (const std::string_view key : required) check(key, item_for(key) != nullptr, "is missing");
  }

 private:
  const Item* item_for(std::string_view key) const {
    const auto found = std::ranges::find(table_.items, key, &Item::key);
    return found == table_.items.end() ? nullptr : &*found;
  }

  void reject(std::string_view key, std::string_view problem) {
    const Item* item = item_for(key);
    if (!verdict_) return;
    verdict_ = fail("{}:{}: '{}' {}", path_, item == nullptr ? table_.line : item->line,
                    key.substr(0, 64), problem);
  }

  const std::string& path_;
  const Item& table_;
  Result<>& verdict_;
  Words known_;
};

class Reader {
 public:
  Reader(const std::string& path, const Item& document)
      : path_(path),
        home_(fs::absolute(path, ignored_).parent_path()),
        top_(path, document, verdict_) {}

  Result<Spec> read(const Spec* in_force) {
    read_keys();
    const Item* config = top_.find("config", kTable, "a table: [config]");
    const Item* driver = top_.find("driver", kTable, "a table: [driver]");
    top_.finish({"name", "members"});
    driver == nullptr ? place_here() : place_elsewhere(*driver);
    if (verdict_) verdict_ = read_config(path_, config == nullptr ? Item{} : *config, spec_);
    check_whole();
    if (in_force != nullptr) check_unchanged(*in_force);
    if (!verdict_) return verdict_.failure();
    return spec_;
  }

 private:
  // Links are followed, so that a directory has one name.
  std::string directory(const std::string& path) {
    const fs::path resolved = fs::weakly_canonical(home_ / path, ignored_);
    return resolved.has_filename() ? resolved : resolved.parent_path();
  }

  void read_keys() {
    top_.number("format", kFormat, kFormat, kFormat);
    spec_.name = spec_.store.group_name = top_.text("name");
    top_.check("name", setting_type::is_label(spec_.name));
    top_.check("name", !spec_.name.starts_with('-'), "cannot start with '-'");
    spec_.members = static_cast<size_t>(top_.number("members", 1, kMostMembers, 1));
    spec_.recipe.server = top_.text("server");
    spec_.recipe.release = top_.text("release");
    std::string& store = spec_.store.location = top_.text("store", "file:store");
    if (const auto opened = group::open_record_store(spec_.store); !opened) {
      top_.check("store", opened.failure());
    }
    if (store.starts_with("file:")) store = "file:" + directory(store.substr(store.find(':') + 1));
    spec_.member_dir = spec_.data_dir = directory(top_.text("data-dir", "data"));
    host_ = top_.text("host");
    spec_.first_port =
        static_cast<uint16_t>(top_.number("first-port", 1, UINT16_MAX, spec_.first_port));
    spec_.ready_timeout = top_.duration("ready-timeout-ms", spec_.ready_timeout);
    spec_.replace_after = top_.duration("replace-after-ms", spec_.replace_after);
    spec_.max_replacements = static_cast<size_t>(top_.number(
        "max-replacements", 0, kMostMembers, static_cast<int64_t>(spec_.max_replacements)));
    spec_.recover = top_.flag("recover", spec_.recover);
    spec_.paused = top_.flag("paused", spec_.paused);
  }

  void place_here() {
    top_.check("host", host_.empty() || io::is_numeric_address(host_), "must be an IP address");
    if (!host_.empty()) spec_.hosts = {host_};
    std::string& server = spec_.recipe.server;
    server = server.empty()
                 ? fs::read_symlink("/proc/self/exe", ignored_).replace_filename("baton-server")
                 : (home_ / server).lexically_normal();
    top_.check("server", fs::is_regular_file(server, ignored_) && access(server.c_str(), X_OK) == 0,
               fmt::format("must be a program, and {} is not one", server));
  }

  void place_elsewhere(const Item& item) {
    constexpr std::string_view kNotInert =
        "may have only letters, digits and _-./:+@, since it goes into the driver's commands";
    Table table(path_, item, verdict_);
    spec_.hosts = table.list("hosts");
    spec_.driver = {.start = table.list("start"), .stop = table.list("stop"), .working_dir = home_};
    const fs::path dir = fs::path(table.text("data-dir", spec_.data_dir)).lexically_normal();
    spec_.member_dir = dir.has_filename() ? dir : dir.parent_path();
    table.finish({"hosts", "start", "stop"});

    for (const std::string& host : spec_.hosts) {
      table.check("hosts", !host.empty() && is_inert(host), kNotInert);
    }
    table.check("start", check_placeholders(spec_.driver->start));
    table.check("stop", check_placeholders(spec_.driver->stop));
    table.check("data-dir", dir.is_absolute(), "must be an absolute path");
    table.check("data-dir", is_inert(spec_.member_dir), kNotInert);
    if (spec_.recipe.server.empty()) spec_.recipe.server = "/usr/bin/baton-server";
    top_.check("server", is_inert(spec_.recipe.server), kNotInert);
    top_.check("host", host_.empty(), "cannot be used with [driver], which has hosts");
  }

  void check_whole() {
    top_.check("members", spec_.members >= spec_.fewest_members,
               fmt::format("must be at least {}, or no write could be acknowledged. For fewer, "
                           "lower group-sync-replicas in [config]",
                           spec_.fewest_members));
    const auto ports = static_cast<int>(spec_.members + spec_.max_replacements);
    const int offset = spec_.recipe.discovery_offset;
    top_.check("first-port", spec_.first_port + std::max(offset, 0) + ports - 1 <= UINT16_MAX,
               fmt::format("leaves no room for {} ports", ports));
    top_.check("first-port", offset == 0 || std::abs(offset) >= ports,
               fmt::format("must be at least {} away from group-discovery-port", ports));
  }

  void check_unchanged(const Spec& before) {
    constexpr std::string_view kFixed = "cannot change while the group exists";
    top_.check("name", spec_.name == before.name, kFixed);
    top_.check("data-dir", spec_.data_dir == before.data_dir, kFixed);
    top_.check("store", is_same_store(spec_.store.location, before.store.location), kFixed);
    top_.check("driver", spec_.driver.has_value() == before.driver.has_value(),
               "cannot come or go while the group exists");
  }

  const std::string& path_;
  std::error_code ignored_;
  fs::path home_;
  Result<> verdict_;
  Table top_;
  Spec spec_;
  std::string host_;
};

}  // namespace

// An etcd cluster's members come and go.
bool is_same_store(std::string_view a, std::string_view b) {
  return a == b || (a.starts_with("etcd:") && b.starts_with("etcd:"));
}

Result<Spec> parse_spec(const std::string& path, std::string_view text, const Spec* in_force) {
  const auto document = parse_toml(path, text);
  if (!document) return document.failure();
  return Reader(path, *document).read(in_force);
}

}  // namespace baton::ctl
