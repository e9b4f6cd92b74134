#include "ctl/console.h"

#include <unistd.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <thread>

#include "base/text.h"

namespace baton::ctl {
namespace {

constexpr std::string_view kClearLine = "\r\x1b[K";

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

bool is_terminal() { return isatty(STDOUT_FILENO) == 1 && environment("TERM") != "dumb"; }

std::string paint(Tone tone, std::string_view text) {
  constexpr std::array kCodes = {0, 1, 2, 32, 33, 31};
  if (tone == Tone::kPlain || !is_terminal() || !environment("NO_COLOR").empty()) {
    return printable(text);
  }
  return fmt::format("\x1b[{}m{}\x1b[0m", kCodes[static_cast<size_t>(tone)], printable(text));
}

void show(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

void show_line(Tone tone, std::string_view text) {
  show(fmt::format("{}{}\n", is_terminal() ? kClearLine : "", paint(tone, text)));
}

void log_line(Tone tone, std::string_view text) {
  show(fmt::format("{}  {}\n", paint(Tone::kFaint, time_text(unix_now())), paint(tone, text)));
}

void show_progress(std::string_view text) {
  if (is_terminal()) return show(fmt::format("{}{}", kClearLine, printable(text)));
  static Micros next_at = 0;
  if (monotonic_now() < next_at) return;
  next_at = monotonic_now() + (2 * kSecond);
  show_line(Tone::kPlain, text);
}

std::string with_commas(int64_t number) {
  std::string text = std::to_string(number);
  for (size_t at = text.size(); at > (number < 0 ? 4 : 3);) text.insert(at -= 3, 1, ',');
  return text;
}

std::string count_of(int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
}

std::string duration_text(Micros duration) {
  const auto in = [&](Micros unit) { return double(duration) / double(unit); };
  if (duration < 10 * kMillisecond) return fmt::format("{:.2f} ms", in(kMillisecond));
  if (duration < kSecond) return fmt::format("{:.0f} ms", in(kMillisecond));
  if (duration < 120 * kSecond) return fmt::format("{:.3g} s", in(kSecond));
  return fmt::format("{:.0f} min", in(60 * kSecond));
}

std::string time_text(UnixMs time) {
  const std::time_t seconds = time / 1000;
  std::tm parts{};
  localtime_r(&seconds, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%F %T", &parts)};
}

void pause_for(Micros duration) {
  std::this_thread::sleep_for(std::chrono::microseconds(duration));
}

}  // namespace baton::ctl
