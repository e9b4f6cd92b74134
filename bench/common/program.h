#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "base/function_ref.h"
#include "support/words.h"

namespace baton::bench {

// "--name N", for a positive N. `value` holds the default until then.
struct Option {
  const char* name;
  int64_t* value;
  std::string_view help;
};

// Reads the options, or answers --help, and then calls `body` with the other arguments. Returns
// the exit status, having printed any exception.
int run_program(int argc, char** argv, std::string_view usage,
                std::initializer_list<Option> options,
                FunctionRef<void(const test::Words& arguments)> body);

}  // namespace baton::bench
