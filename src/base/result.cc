#include "base/result.h"

#include <system_error>

namespace baton {

std::string error_text(int error_number) { return std::generic_category().message(error_number); }

}  // namespace baton
