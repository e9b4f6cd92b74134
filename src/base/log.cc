#include "base/log.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <tuple>

#include "base/clock.h"
#include "base/text.h"

namespace baton::log {
namespace {

struct Destination {
  Level level = Level::kNotice;
  char role = 'M';
  std::string path;
};

Destination& destination() {
  static Destination instance;
  return instance;
}

int open_for_append(const std::string& path) {
  return ::open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
}

std::string timestamp() {
  const UnixMs now = unix_now();
  const time_t seconds = now / 1000;
  tm local{};
  localtime_r(&seconds, &local);
  std::array<char, 32> text{};
  const size_t size = std::strftime(text.data(), text.size(), "%d %b %Y %H:%M:%S", &local);
  return fmt::format("{}.{:03}", std::string_view(text.data(), size), now % 1000);
}

}  // namespace

void set_level(Level level) { destination().level = level; }
void set_role(char role) { destination().role = role; }

bool set_file(const std::string& path) {
  if (!path.empty()) {
    const int fd = open_for_append(path);
    if (fd < 0) return false;
    ::close(fd);
  }
  destination().path = path;
  return true;
}

void write(Level level, fmt::string_view format, fmt::format_args args) {
  const Destination& to = destination();
  if (level < to.level) return;
  constexpr std::string_view kMarks = ".-*#";
  const std::string line =
      fmt::format("{}:{} {} {} {}\n", ::getpid(), to.role, timestamp(),
                  kMarks[static_cast<size_t>(level)], printable(fmt::vformat(format, args)));
  const int fd = to.path.empty() ? STDOUT_FILENO : open_for_append(to.path);
  if (fd < 0) return;
  std::ignore = ::write(fd, line.data(), line.size());
  if (!to.path.empty()) ::close(fd);
}

}  // namespace baton::log
