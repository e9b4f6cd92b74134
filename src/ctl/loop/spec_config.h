#pragma once

#include "ctl/loop/document.h"
#include "ctl/loop/spec.h"

namespace baton::ctl {

// Checks a spec's [config] table as the server would, and fills in what follows from it. The rest
// of `spec` must have been read.
Result<> read_config(const std::string& path, const Item& table, Spec& spec);

}  // namespace baton::ctl
