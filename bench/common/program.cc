#include "common/program.h"

#include <fmt/core.h>
#include <getopt.h>

#include <cstdlib>
#include <vector>

#include "base/numbers.h"
#include "support/failure.h"

namespace baton::bench {

int run_program(int argc, char** argv, std::string_view usage,
                std::initializer_list<Option> options,
                FunctionRef<void(const test::Words& arguments)> body) {
  std::string help = fmt::format("usage: {}\n\n", usage);
  std::vector<option> table;
  for (const Option& row : options) {
    table.push_back({.name = row.name, .has_arg = required_argument});
    help += fmt::format("  --{:<14}{} (default {})\n", fmt::format("{} N", row.name), row.help,
                        *row.value);
  }
  table.push_back({.name = "help", .has_arg = no_argument, .val = 'h'});
  table.push_back({});

  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    int index = 0;
    for (int found = 0; (found = ::getopt_long(argc, argv, "h", table.data(), &index)) != -1;) {
      if (found != 0) {
        fmt::print(found == 'h' ? stdout : stderr, "{}", help);
        return found == 'h' ? EXIT_SUCCESS : EXIT_FAILURE;
      }
      const Option& row = options.begin()[index];
      *row.value = parse_int(optarg).value_or(0);
      if (*row.value <= 0)
        throw test::Failure(fmt::format("--{} needs a positive number", row.name));
    }
    body(test::Words(argv + optind, argv + argc));
    return EXIT_SUCCESS;
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return EXIT_FAILURE;
  }
}

}  // namespace baton::bench
