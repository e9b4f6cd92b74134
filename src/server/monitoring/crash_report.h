#pragma once

#include <string>

namespace baton {

// From now on, a fatal signal adds a stack trace to the log, and then takes its usual course. An
// empty path means standard output.
void report_crashes_to(const std::string& logfile);

}  // namespace baton
