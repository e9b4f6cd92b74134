#include "config/setting_types.h"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "base/numbers.h"
#include "base/text.h"

namespace baton::setting_type {
namespace {

using Words = Setting::Words;

// The classes that the letter A stands for, in the order that Redis lists them.
constexpr std::string_view kAllClasses = "g$lshzxetd";

Result<int64_t> parse_number(const std::string& word, Notation notation) {
  if (notation == Notation::kBytes) {
    if (const auto value = parse_bytes(word)) return *value;
    return fail("argument must be a memory value");
  }
  if (notation == Notation::kDecimal) {
    if (const auto value = parse_int(word)) return *value;
    return fail("argument couldn't be parsed into an integer");
  }
  int64_t value = 0;
  const char* end = word.data() + word.size();
  const auto parsed = std::from_chars(word.data(), end, value, 8);
  if (parsed.ec == std::errc() && parsed.ptr == end) return value;
  return fail("argument couldn't be parsed as an octal number");
}

std::string format_number(int64_t value, Notation notation) {
  return notation == Notation::kOctal ? fmt::format("{:o}", value) : std::to_string(value);
}

uint32_t notify_bits(std::string_view letters) {
  uint32_t bits = 0;
  for (const char letter : letters) bits |= notify_bit(letter);
  return bits;
}

OutputLimit* find_limit(OutputLimits& limits, std::string_view name) {
  if (same_word(name, "normal")) return &limits.normal;
  if (same_word(name, "replica") || same_word(name, "slave")) return &limits.replica;
  return same_word(name, "pubsub") ? &limits.pubsub : nullptr;
}

}  // namespace

Setting::Type number(const Integer& member, int64_t min, int64_t max, Notation notation) {
  const std::string least = format_number(min, notation);
  const std::string most = format_number(max, notation);
  const std::string range = max >= INT32_MAX ? least + " or more" : least + " to " + most;
  return {.accepts = notation == Notation::kBytes ? "bytes, " + range : range,
          .parse = [=](Settings& settings, Words words) -> Result<> {
            const auto value = parse_number(words[0], notation);
            if (!value) return value.failure();
            if (*value < min || *value > max) {
              return fail("argument must be between {} and {} inclusive", least, most);
            }
            member.set(settings, *value);
            return {};
          },
          .format = [=](const Settings& in) { return format_number(member.get(in), notation); }};
}

Setting::Type choice(const Integer& member, std::vector<std::string> names) {
  const std::string listed = join(names, ", ");
  return {.accepts = listed,
          .parse = [=](Settings& settings, Words words) -> Result<> {
            const auto found = std::ranges::find(names, to_lower(words[0]));
            if (found == names.end()) {
              return fail("argument(s) must be one of the following: {}", listed);
            }
            member.set(settings, found - names.begin());
            return {};
          },
          .format = [=](const Settings& in) { return names[static_cast<size_t>(member.get(in))]; }};
}

Setting::Type yes_no(bool Settings::*member) {
  return {.accepts = "yes, no",
          .parse = [=](Settings& settings, Words words) -> Result<> {
            if (!same_word(words[0], "yes") && !same_word(words[0], "no")) {
              return fail("argument must be 'yes' or 'no'");
            }
            settings.*member = same_word(words[0], "yes");
            return {};
          },
          .format = [=](const Settings& in) { return in.*member ? "yes" : "no"; }};
}

Setting::Type text(std::string Settings::*member, TextCheck check) {
  return {.accepts = "text",
          .parse = [=](Settings& settings, Words words) -> Result<> {
            auto checked = check == nullptr ? Result<>() : check(words[0]);
            if (checked) settings.*member = words[0];
            return checked;
          },
          .format = [=](const Settings& in) { return in.*member; }};
}

Result<> is_file_name(const std::string& text) {
  if (text.empty() || text.find('/') != std::string::npos) {
    return fail("it must be a file name, not a path");
  }
  return is_path(text);
}

Result<> is_path(const std::string& text) {
  if (text.find('\0') != std::string::npos) return fail("a path cannot have a zero byte in it");
  return {};
}

Result<> is_host_name(const std::string& text) {
  constexpr size_t kLongest = 255;
  if (text.size() > kLongest || !is_one_word(text) ||
      text.find_first_of(",=") != std::string::npos) {
    return fail("it is not a host name or address");
  }
  return {};
}

// Such a name is safe in a path, a store's key, and an event that clients split at spaces.
Result<> is_label(const std::string& text) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-' || c == '_' || c == '.';
  };
  if (text.size() > 100 || text.starts_with('.') || !std::ranges::all_of(text, is_plain)) {
    return fail("it must be up to 100 letters, digits, '-', '_' and '.', with no spaces");
  }
  return {};
}

Result<> is_store_location(const std::string& text) {
  if (text.empty() || ((text.starts_with("file:") || text.starts_with("etcd:")) && text.size() > 5))
    return is_path(text);
  return fail("it must be file:DIR or etcd:URL[,URL...]");
}

Setting::Type addresses() {
  return {.accepts = "addresses",
          .parse = [](Settings& settings, Words words) -> Result<> {
            constexpr size_t kMost = 16;
            if (words.size() > kMost) return fail("Too many bind addresses specified.");
            for (const std::string& word : words) {
              if (is_one_word(word) && word.find_first_of("\"'") == std::string::npos) continue;
              return fail("{} is not an address", quote(word));
            }
            settings.bind.assign(words.begin(), words.end());
            std::erase(settings.bind, "");
            return {};
          },
          .format = [](const Settings& in) { return join(in.bind, " "); }};
}

Setting::Type primary_address() {
  return {.accepts = "host port",
          .parse = [](Settings& settings, Words words) -> Result<> {
            if (words.size() != 2) return fail("wrong number of arguments");
            settings.replicaof.reset();
            if (same_word(words[0], "no") && same_word(words[1], "one")) return {};
            const auto port = parse_uint(words[1]);
            if (!port || *port > UINT16_MAX) return fail("Invalid master port");
            settings.replicaof = {.host = words[0], .port = static_cast<uint16_t>(*port)};
            return is_host_name(words[0]);
          },
          .format =
              [](const Settings& in) {
                return in.replicaof ? fmt::format("{} {}", in.replicaof->host, in.replicaof->port)
                                    : "";
              }};
}

Setting::Type save_points() {
  return {.accepts = "seconds changes ...",
          .parse = [](Settings& settings, Words words) -> Result<> {
            settings.save.clear();
            if (words.size() == 1 && words[0].empty()) return {};
            if (words.size() % 2 != 0) return fail("Invalid save parameters");
            for (size_t i = 0; i < words.size(); i += 2) {
              const auto seconds = parse_int(words[i]);
              const auto changes = parse_uint(words[i + 1]);
              if (!seconds || *seconds < 1 || !changes) return fail("Invalid save parameters");
              settings.save.push_back({.seconds = *seconds, .changes = *changes});
            }
            return {};
          },
          .format =
              [](const Settings& in) {
                std::vector<std::string> points;
                points.reserve(in.save.size());
                for (const auto& [seconds, changes] : in.save) {
                  points.push_back(fmt::format("{} {}", seconds, changes));
                }
                return join(points, " ");
              }};
}

Setting::Type output_limits() {
  return {.accepts = "class hard soft seconds ...",
          .parse = [](Settings& settings, Words words) -> Result<> {
            if (words.size() % 4 != 0) {
              return fail("Wrong number of arguments in buffer limit configuration.");
            }
            for (; !words.empty(); words = words.subspan(4)) {
              OutputLimit* limit = find_limit(settings.client_output_buffer_limit, words[0]);
              if (limit == nullptr) {
                return fail("Invalid client class specified in buffer limit configuration.");
              }
              const auto hard = parse_bytes(words[1]);
              const auto soft = parse_bytes(words[2]);
              const auto seconds = parse_int(words[3]);
              if (!hard || !soft || !seconds || *seconds < 0) {
                return fail(
                    "Error in hard, soft or soft_seconds setting in buffer limit configuration.");
              }
              *limit = {static_cast<size_t>(*hard), static_cast<size_t>(*soft), *seconds};
            }
            return {};
          },
          .format =
              [](const Settings& in) {
                const auto show = [](const OutputLimit& limit) {
                  return fmt::format("{} {} {}", limit.hard, limit.soft, limit.soft_seconds);
                };
                const OutputLimits& limits = in.client_output_buffer_limit;
                return fmt::format("normal {} slave {} pubsub {}", show(limits.normal),
                                   show(limits.replica), show(limits.pubsub));
              }};
}

Setting::Type event_classes() {
  return {.accepts = "letters of Ag$lshzxeKEtmdn",
          .parse = [](Settings& settings, Words words) -> Result<> {
            std::string letters;
            for (const char& c : words[0])
              letters += c == 'A' ? kAllClasses : std::string_view(&c, 1);
            if (letters.find_first_not_of(kNotifyLetters) != std::string::npos) {
              return fail("Invalid event class character. Use 'Ag$lshzxeKEtmdn'.");
            }
            settings.notify_keyspace_events = notify_bits(letters);
            return {};
          },
          .format =
              [](const Settings& in) {
                const uint32_t all = notify_bits(kAllClasses);
                const bool has_all = (in.notify_keyspace_events & all) == all;
                const uint32_t rest = in.notify_keyspace_events & ~(has_all ? all : 0);
                std::string letters = has_all ? "A" : "";
                for (const char c : std::string_view("g$lshzxetdnKEm")) {
                  if ((rest & notify_bit(c)) != 0) letters += c;
                }
                return letters;
              }};
}

Setting::Type clients_memory() {
  return {.accepts = "bytes, or a percentage of maxmemory",
          .parse = [](Settings& settings, Words words) -> Result<> {
            const std::string_view word = words[0];
            const bool is_share = word.ends_with('%');
            const auto value =
                is_share ? parse_int(word.substr(0, word.size() - 1)) : parse_bytes(word);
            if (!value || *value < 0) return fail("argument must be a memory or percent value");
            if (is_share && *value > 100)
              return fail("percentage argument must be less or equal to 100");
            settings.maxmemory_clients = is_share ? -*value : *value;
            return {};
          },
          .format =
              [](const Settings& in) {
                const int64_t value = in.maxmemory_clients;
                return value < 0 ? fmt::format("{}%", -value) : std::to_string(value);
              }};
}

Setting::Type percentiles() {
  return {.accepts = "numbers from 0 to 100",
          .parse = [](Settings& settings, Words words) -> Result<> {
            std::vector<double> values;
            for (const std::string& word : words) {
              if (word.empty()) continue;
              const auto value = parse_double(word);
              if (!value || *value < 0 || *value > 100)
                return fail("each must be a number from 0 to 100");
              values.push_back(*value);
            }
            settings.latency_tracking_info_percentiles = std::move(values);
            return {};
          },
          .format =
              [](const Settings& in) {
                std::vector<std::string> words;
                words.reserve(in.latency_tracking_info_percentiles.size());
                for (const double value : in.latency_tracking_info_percentiles)
                  words.push_back(fmt::format("{}", value));
                return join(words, " ");
              }};
}

Setting::Type client_policy() {
  return choice({[](const Settings& in) { return static_cast<int64_t>(in.client_policy()); },
                 [](Settings& in, int64_t value) {
                   in.replica_client_policy = static_cast<ClientPolicy>(value);
                 }},
                {"readonly", "close", "forward"});
}

Setting::Type shutdown_options(ShutdownOptions Settings::*member) {
  constexpr std::string_view kWords = "default, save, nosave, now, force, failover";
  return {.accepts = std::string(kWords),
          .parse = [=](Settings& settings, Words words) -> Result<> {
            settings.*member = {};
            for (const std::string& word : words) {
              if (same_word(word, "default") || (settings.*member).add(word)) continue;
              return fail(
                  "argument(s) must be one of the following: {}, and not both save and nosave",
                  kWords);
            }
            return {};
          },
          .format = [=](const Settings& in) { return (in.*member).text(); }};
}

}  // namespace baton::setting_type
