#include "support/etcd.h"

#include <fmt/core.h>

#include "base/text.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

std::string url(std::string_view scheme, const Port& port) {
  return fmt::format("{}://127.0.0.1:{}", scheme, port.number());
}

}  // namespace

Etcd::Etcd(size_t members, const Tls* tls) : scheme_(tls == nullptr ? "http" : "https") {
  Words server_flags;
  if (tls != nullptr) {
    tls_flags_ = {"--cacert", tls->ca_cert, "--cert", tls->cert, "--key", tls->key};
    server_flags = {"--client-cert-auth",
                    "--trusted-ca-file",
                    tls->ca_cert,
                    "--cert-file",
                    tls->cert,
                    "--key-file",
                    tls->key};
  }
  Words cluster;
  for (size_t i = 0; i < members; ++i) {
    members_.push_back(std::make_unique<Member>());
    cluster.push_back(fmt::format("m{}={}", i, url("http", members_[i]->peer_port)));
  }
  for (size_t i = 0; i < members; ++i) {
    const std::string name = fmt::format("m{}", i);
    const std::string clients = url(scheme_, members_[i]->client_port);
    const std::string peers = url("http", members_[i]->peer_port);
    members_[i]->process = std::make_unique<Process>(
        words("etcd", "--name", name, "--data-dir", dir_ / name, "--listen-client-urls", clients,
              "--advertise-client-urls", clients, "--listen-peer-urls", peers,
              "--initial-advertise-peer-urls", peers, "--initial-cluster", join(cluster, ","),
              "--heartbeat-interval", members == 1 ? 10 : 50, "--election-timeout",
              members == 1 ? 100 : 500, "--bcrypt-cost", 4, server_flags));
  }
  wait_for("etcd to start", [&] { return try_ctl({"endpoint", "health"}, {}).status == 0; });
}

std::string Etcd::client_urls() const {
  Words urls;
  for (const auto& member : members_) urls.push_back(url(scheme_, member->client_port));
  return join(urls, ",");
}

std::string Etcd::location() const { return "etcd:" + client_urls(); }

Finished Etcd::try_ctl(const Words& arguments, std::string_view input) const {
  return run(words("etcdctl", "--endpoints", client_urls(), tls_flags_, arguments), input);
}

std::string Etcd::ctl(const Words& arguments, std::string_view input) const {
  const auto [status, output] = try_ctl(arguments, input);
  if (status != 0) throw Failure("etcdctl failed: " + output);
  return output;
}

}  // namespace baton::test
