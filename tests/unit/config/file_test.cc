#include <doctest/doctest.h>

#include <filesystem>
#include <set>

#include "base/text.h"
#include "config/file/interpret.h"
#include "config/file/line.h"
#include "config/foreign.h"
#include "config/setting.h"
#include "support/dice.h"
#include "support/files.h"
#include "support/words.h"

namespace baton::test {
namespace {

using namespace std::string_literals;

// A directory in which the server starts, with the file main.conf.
struct Files {
  void put(const std::string& name, std::string_view text) const {
    std::filesystem::create_directories(std::filesystem::path(dir / name).parent_path());
    write_file(dir / name, text);
  }

  Result<Configuration> read(std::string_view text) const {
    put("main.conf", text);
    DirectiveReader reader(dir.path());
    if (const auto read = reader.read_file(dir / "main.conf"); !read) return read.failure();
    return interpret(reader.directives());
  }

  Settings settings(std::string_view text) const {
    const auto result = read(text);
    if (!result) FAIL(result.message());
    return result->settings;
  }

  void check_refusal(std::string_view text, std::string_view cause) const {
    const auto result = read(text);
    REQUIRE_FALSE(result);
    CHECK_MESSAGE(contains(result.message(), cause), result.message());
  }

  TempDir dir;
};

std::string widened(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

Words words_of(std::string_view line) { return parse_config_line(line).value().words; }

}  // namespace

TEST_CASE_FIXTURE(Files, "configuration: however it was saved, it reads as the clean file does") {
  const std::u16string wide = u"port 7001\r\nrequirepass é#𝄞\r\nappendonly no\r\n";
  for (const std::string& text : {
           "port 7001\nrequirepass é#𝄞\n"s,
           "\xef\xbb\xbfport 7001\n\xef\xbb\xbfrequirepass é#𝄞"s,
           "port 7001\r\n\r\nrequirepass é#𝄞\r\n"s,
           "# Old Mac\rport 7001\rrequirepass é#𝄞\r"s,
           "\t PORT\t\t7001 \t\nRequirePass\t'é#𝄞'\nAPPENDONLY No\n"s,
           "port 7001 # don't \"move\nrequirepass é#𝄞\t#rotated yearly\n"s,
           widened(u"\uFEFF" + wide, false),
           widened(u"\uFEFF" + wide, true),
           widened(wide, false),
           widened(wide, true),
       }) {
    CAPTURE(quote(text));
    CHECK(settings(text).port == 7001);
    CHECK(settings(text).requirepass == "é#𝄞");
  }
  check_refusal(widened(u"\uFEFFport 1", false) + "x", "not valid UTF-16LE at byte 14");
  check_refusal("port 1\n\0\0\0"s, "main.conf:2: a zero byte");
}

TEST_CASE("configuration: a # stays where Redis would take it for part of a value") {
  const std::string hash = '#' + std::string(64, 'a');
  CHECK(words_of("requirepass #abc") == words("requirepass", "#abc"));
  CHECK(words_of("requirepass #abc #def") == words("requirepass", "#abc"));
  CHECK(words_of(R"(requirepass "a \" #b" # c)") == words("requirepass", "a \" #b"));
  CHECK(words_of(R"(requirepass 'a \' #b' # c)") == words("requirepass", "a ' #b"));
  CHECK(words_of("rename-command CONFIG #x #y") == words("rename-command", "CONFIG", "#x"));
  CHECK(words_of("user a " + hash + " -get #reader") == words("user", "a", hash, "-get"));
  CHECK(words_of("user a #ab12 -get # reader") == words("user", "a", "#ab12", "-get"));
  CHECK(words_of("bind ::1 #local") == words("bind", "::1"));
}

TEST_CASE("configuration: any words that are written read back") {
  constexpr std::string_view kAwkward("a #\"'\\x0\n\r\t\0\xff", 13);
  Dice dice(1);
  for (int round = 0; round < 2000; ++round) {
    Words values(3);
    for (std::string& value : values) {
      for (size_t left = dice.below(5); left > 0; --left)
        value += kAwkward[dice.below(kAwkward.size())];
    }
    REQUIRE(words_of(format_config_line("name", values) + " # it's") == words("name", values));
  }
}

TEST_CASE_FIXTURE(Files, "configuration: old and new spellings, and units") {
  const Settings read = settings(
      "slaveof a 1\nprimaryauth b\nmin-slaves-to-write 2\nhash-max-ziplist-entries 3\n"
      "repl-backlog-size 4M\nclient-output-buffer-limit slave 5GB 6kb 7\nlua-time-limit 8\n"
      "save 900 1\nsave 300 10\n");
  CHECK(read.replicaof->host == "a");
  CHECK(read.masterauth == "b");
  CHECK(read.min_replicas_to_write == 2);
  CHECK(read.hash_max_listpack_entries == 3);
  CHECK(read.repl_backlog_size == 4'000'000);
  CHECK(read.client_output_buffer_limit.replica.hard == 5 * kGiB);
  CHECK(read.busy_reply_threshold == 8);
  CHECK(find_setting("save")->type.format(read) == "900 1 300 10");
}

TEST_CASE_FIXTURE(Files, "include: it is read in place, and wildcards in alphabetical order") {
  put("conf.d/20.conf", "timeout 20\n");
  put("conf.d/10.conf", "timeout 10\nport 10\nmaxclients 10\ninclude beside\n");
  put("conf.d/beside", "databases 3\n");
  put("conf.d/folder.conf/other", "");
  const Settings read = settings("port 1\ninclude conf.d/*.conf\ninclude none/*\nmaxclients 2\n");
  CHECK(read.timeout == 20);
  CHECK(read.port == 10);
  CHECK(read.maxclients == 2);
  CHECK(read.databases == 3);
  CHECK(settings("include conf.d/20.conf\ntimeout 1\ninclude conf.d/20.conf").timeout == 20);

  put("da[t]a/conf.d/20.conf", "timeout 30\n");
  CHECK(settings("dir da[t]a\ninclude conf.d/2*").timeout == 30);
}

TEST_CASE_FIXTURE(Files, "include: what is missing, circular, too deep or too much is named") {
  check_refusal("\ninclude gone.conf", "main.conf:2: include: there is no file gone.conf");
  check_refusal("include .", "is not a plain file");
  put("bad.conf", "\n\nport x\n");
  check_refusal("include bad.conf", "bad.conf:3: bad value for 'port'");
  put("back.conf", "include ./main.conf\n");
  check_refusal("include back.conf", "main.conf includes itself");

  for (int i = 0; i < 20; ++i)
    put(std::to_string(i), fmt::format("include {0}\ninclude {0}\n", i + 1));
  put("20", "");
  check_refusal("include 0", "more than 16 levels deep");
  check_refusal("include 8", "more than 1000 files");
}

TEST_CASE_FIXTURE(Files, "configuration: an unknown directive gets its line and the nearest name") {
  check_refusal(
      "\nmaxclient 5",
      "main.conf:2: unknown directive 'maxclient'; the nearest known one is 'maxclients'");
  check_refusal("slave-priorty 5", "is 'slave-priority'");
  check_refusal("cluster-enabeld yes", "is 'cluster-enabled'");
  check_refusal("inclde x", "is 'include'");
  check_refusal("requirepass=secret", "'requirepass' followed by \"=\"; the nearest");
}

TEST_CASE_FIXTURE(Files, "configuration: what Baton lacks is ignored, or refused by its value") {
  const auto accepted =
      read("hz 20\nHZ 30\ncluster-enabled NO\ncluster-node-timeout 5\nbind-source-addr \"\"");
  CHECK((accepted.value().ignored == std::set<std::string>{"cluster-node-timeout", "hz"}));
  check_refusal("cluster-enabled yes",
                "main.conf:1: 'cluster-enabled' is refused: Baton has no cluster");
  check_refusal("loadmodule /a.so", "Baton has no modules");
  check_refusal("bind-source-addr 127.0.0.2", "source address");
}

TEST_CASE_FIXTURE(Files,
                  "configuration: bind takes nothing that would be read back as other words") {
  for (const char* line : {R"(bind ::1 "\n")", R"(bind ::1 "a b")", R"(bind ::1 "'a'")"}) {
    check_refusal(line, "is not an address");
  }
}

TEST_CASE("configuration: no name has two meanings") {
  std::set<std::string_view> names;
  const auto add = [&](std::string_view spellings) {
    for (const std::string_view name : split(spellings, ' ')) {
      if (!name.empty()) CHECK_MESSAGE(names.insert(name).second, std::string(name));
    }
  };
  for (const Setting& setting : all_settings()) {
    add(setting.name);
    add(setting.aliases);
  }
  for (const ForeignDirective& foreign : foreign_directives()) add(foreign.names);
}

}  // namespace baton::test
