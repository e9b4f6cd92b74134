#include "commands/table.h"

#include <doctest/doctest.h>

#include "commands/families.h"
#include "support/dice.h"
#include "unit/commands/line.h"

namespace baton {
namespace {

struct DataCommands {
  DataCommands() { add_data_commands(table); }

  std::string_view name_of(std::string_view line) const {
    const Command* command = table.find(request_of(line).view());
    return command == nullptr ? "unknown" : command->name;
  }
  std::string error_for(std::string_view line) const {
    return unknown_command_error(table, request_of(line).view());
  }

  CommandTable table;
};

TEST_CASE_FIXTURE(DataCommands, "table: finds each command by its name, in any case") {
  size_t id = 0;
  for (const Command& command : table.all()) {
    CAPTURE(command.name);
    CHECK(command.id == id++);
    CHECK(table.find_by_name(command.name) == &command);
    CHECK(table.find_by_name(to_upper(command.name)) == &command);
  }
  for (const char* name : {"", "ge", "gett", "encoding", "get|encoding", "object|", "|"}) {
    CHECK(table.find_by_name(name) == nullptr);
  }
}

TEST_CASE_FIXTURE(DataCommands, "table: a request leads to its subcommand") {
  CHECK(name_of("get encoding") == "get");
  CHECK(name_of("Object Encoding k") == "object|encoding");
  CHECK(name_of("OBJECT HELP") == "object|help");
  CHECK(name_of("OBJECT") == "object");
  CHECK(!table.find("object")->accepts(1));
  CHECK(name_of("OBJECT NOSUCH k") == "unknown");
  CHECK(name_of("object|encoding k") == "unknown");
}

TEST_CASE_FIXTURE(DataCommands, "table: an arity is exact, or else a minimum") {
  for (size_t words = 1; words < 6; ++words) {
    CHECK(table.find("get")->accepts(words) == (words == 2));
    CHECK(table.find("set")->accepts(words) == (words >= 3));
  }
  CHECK(wrong_arity_error(*table.find_by_name("object|freq")) ==
        "ERR wrong number of arguments for 'object|freq' command");
}

TEST_CASE_FIXTURE(DataCommands, "table: the error for an unknown command quotes only its start") {
  CHECK(error_for("nosuch a b") ==
        "ERR unknown command 'nosuch', with args beginning with: 'a' 'b' ");
  CHECK(error_for("object nosuch") == "ERR unknown subcommand 'nosuch'. Try OBJECT HELP.");
  const std::string huge(10000, 'x');
  CHECK(error_for(huge + " " + huge + " " + huge).size() < 400);
}

TEST_CASE_FIXTURE(DataCommands, "table: flags agree with what a command does to its keys") {
  constexpr KeyUse kChanges = key_use::kRw | key_use::kOw | key_use::kRm;
  for (const Command& command : table.all()) {
    CAPTURE(command.name);
    CHECK((command.handler != nullptr) == (command.subcommands.empty() || command.accepts(1)));
    CHECK(!(command.has(kWrite) && command.has(kReadOnly)));
    if (command.has_keys()) CHECK(command.has(kWrite | kReadOnly));
    for (const KeySpec& spec : command.keys) {
      if ((spec.use & kChanges) != 0) CHECK(command.has(kWrite | kMayReplicate));
    }
  }
}

TEST_CASE_FIXTURE(DataCommands, "table: the keys of any request lie within it") {
  constexpr std::array<std::string_view, 12> kWords = {
      "a", "0", "1", "2", "-1", "9223372036854775807", "", "STORE", "STREAMS", "KEYS", "GET", "BY"};
  test::Dice dice(1);
  for (const Command& command : table.all()) {
    CAPTURE(command.name);
    for (int i = 0; i < 300; ++i) {
      std::vector<std::string_view> request(1 + dice.below(10));
      for (std::string_view& word : request) word = dice.pick(kWords);
      if (!command.accepts(request.size())) continue;
      command.visit_keys(request, [&](size_t index, KeyUse /*use*/) {
        REQUIRE((index > 0 && index < request.size()));
      });
    }
  }
}

}  // namespace
}  // namespace baton
