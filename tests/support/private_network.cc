#include "support/private_network.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstring>

#include "support/failure.h"
#include "support/files.h"

namespace baton::test {
namespace {

// An ordinary user has the right to make a network inside a user namespace.
bool enter_namespace() {
  if (::unshare(CLONE_NEWNET) == 0) return true;
  const uid_t user = ::geteuid();
  const gid_t group = ::getegid();
  if (::unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0) return false;
  write_file("/proc/self/setgroups", "deny");
  write_file("/proc/self/uid_map", fmt::format("{0} {0} 1", user));
  write_file("/proc/self/gid_map", fmt::format("{0} {0} 1", group));
  return true;
}

ifreq request_for(std::string_view interface) {
  ifreq request{};
  interface.copy(request.ifr_name, IFNAMSIZ - 1);
  return request;
}

}  // namespace

bool enter_private_network(const std::string& address) {
  if (!enter_namespace()) return false;
  const Descriptor control(::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));

  ifreq up = request_for("lo");
  up.ifr_flags = IFF_UP;
  require_system(::ioctl(control.get(), SIOCSIFFLAGS, &up) == 0, "bring loopback up");

  sockaddr_in ipv4{.sin_family = AF_INET};
  ::inet_pton(AF_INET, address.c_str(), &ipv4.sin_addr);
  ifreq alias = request_for("lo:1");
  std::memcpy(&alias.ifr_addr, &ipv4, sizeof ipv4);
  require_system(::ioctl(control.get(), SIOCSIFADDR, &alias) == 0, "add the address " + address);
  return true;
}

}  // namespace baton::test
