#pragma once

#include <span>

#include "config/configuration.h"
#include "config/file/reader.h"

namespace baton {

// The settings that these directives give, later ones overriding earlier ones. An error starts with
// the directive's place.
Result<Configuration> interpret(std::span<const Directive> directives);

}  // namespace baton
