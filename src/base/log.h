#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>

// The process's log, in Redis's line format. Control characters in a message are escaped, so that
// text from users can never forge a line.
namespace baton::log {

enum class Level : uint8_t { kDebug, kVerbose, kNotice, kWarning, kNothing };

void set_level(Level level);
// The letter after the process id: 'M' for a primary, 'S' for a replica.
void set_role(char role);
// An empty path means standard output. The file is reopened for each line, so it can be rotated.
// Returns false, with errno set, if it cannot be written.
[[nodiscard]] bool set_file(const std::string& path);

void write(Level level, fmt::string_view format, fmt::format_args args);

template <class... Args>
void verbose(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kVerbose, format, fmt::make_format_args(args...));
}

template <class... Args>
void notice(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kNotice, format, fmt::make_format_args(args...));
}

template <class... Args>
void warning(fmt::format_string<Args...> format, Args&&... args) {
  write(Level::kWarning, format, fmt::make_format_args(args...));
}

}  // namespace baton::log
