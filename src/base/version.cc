#include "base/version.h"

namespace baton {

std::string_view baton_version() { return BATON_VERSION; }

}  // namespace baton
