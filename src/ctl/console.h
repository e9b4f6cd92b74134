#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "base/clock.h"

// What batonctl shows. Control characters in any text are escaped, so that nothing a server says
// can forge a line or steer the terminal.
namespace baton::ctl {

enum class Tone : uint8_t { kPlain, kStrong, kFaint, kGood, kWarning, kBad };

// Whether standard output is a terminal that can be redrawn.
bool is_terminal();
// `text`, made printable, and in colour if that is a terminal and NO_COLOR is not set.
std::string paint(Tone tone, std::string_view text);

// Writes text that is already painted.
void show(std::string_view text);
void show_line(Tone tone, std::string_view text);
// The same, after the time.
void log_line(Tone tone, std::string_view text);
// A line that the next one replaces. Elsewhere than on a terminal, one is kept every few seconds.
void show_progress(std::string_view text);

template <class... Args>
void say(fmt::format_string<Args...> format, Args&&... args) {
  show_line(Tone::kPlain, fmt::format(format, std::forward<Args>(args)...));
}

// "1 replica", "1,200 replicas".
std::string count_of(int64_t count, std::string_view noun);
std::string with_commas(int64_t number);
// "0.42 ms", "3.0 s", "5 min".
std::string duration_text(Micros duration);
// "2026-03-01 14:05:09", in local time.
std::string time_text(UnixMs time);

void pause_for(Micros duration);

}  // namespace baton::ctl
