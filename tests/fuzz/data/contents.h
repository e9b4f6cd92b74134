#pragma once

#include <string>

#include "persistence/rdb/metadata.h"

namespace baton::fuzz {

// All that two copies of the data must agree on, as text that does not depend on encodings. Checks
// on the way that sizes, orders and indexes agree with the elements.
std::string describe(const Dataset& dataset);

// Checks that the data comes back unchanged from a snapshot, and each key from DUMP.
void check_round_trip(const Dataset& dataset, const rdb::Metadata& metadata = {});

}  // namespace baton::fuzz
