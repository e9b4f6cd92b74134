#pragma once

#include <string>

#include "store/contents.h"

namespace baton {

// Twenty-byte checksums that depend on the data and not on its layout. They equal those of Redis's
// DEBUG DIGEST, so that the two servers can be compared. Of a deadline only its presence counts.
std::string digest_of(const Dataset& dataset);
// Zeros for null.
std::string digest_of(const Entry* entry);

}  // namespace baton
