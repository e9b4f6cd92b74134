#pragma once

#include <vector>

#include "integration/differential/pattern.h"

namespace baton::test {

// The terms that every generator may use.
std::vector<Term> common_terms();

}  // namespace baton::test
