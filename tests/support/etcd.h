#pragma once

#include <memory>
#include <string>
#include <vector>

#include "support/files.h"
#include "support/process.h"
#include "support/socket.h"

namespace baton::test {

// An etcd cluster of its own, on loopback.
class Etcd : Pinned {
 public:
  struct Tls {
    std::string ca_cert;
    std::string cert;
    std::string key;
  };

  // With `tls`, clients need a certificate, and are given the same one as the servers.
  explicit Etcd(size_t members = 1, const Tls* tls = nullptr);

  // The value for group-store.
  std::string location() const;
  Process& member(size_t index) { return *members_[index]->process; }
  // Runs etcdctl, and throws a Failure if that fails.
  std::string ctl(const Words& arguments, std::string_view input = {}) const;

 private:
  struct Member {
    Port client_port;
    Port peer_port;
    std::unique_ptr<Process> process;
  };

  std::string client_urls() const;
  Finished try_ctl(const Words& arguments, std::string_view input) const;

  TempDir dir_;
  std::string scheme_;
  Words tls_flags_;
  std::vector<std::unique_ptr<Member>> members_;
};

}  // namespace baton::test
