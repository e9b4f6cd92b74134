#pragma once

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "base/info.h"
#include "server/clients/client.h"

namespace baton {

// INFO. It knows the sections; components fill them.
class InfoCommand : Pinned {
 public:
  // In the order of the reply.
  enum class Section : uint8_t {
    kServer,
    kClients,
    kMemory,
    kPersistence,
    kStats,
    kReplication,
    kGroup,
    kCpu,
    kModules,
    kCommandStats,
    kErrorStats,
    kLatencyStats,
    kCluster,
    kKeyspace,
  };
  using Source = std::function<void(Info&)>;

  Family commands();
  void add(Section section, Source source) { sources_.emplace_back(section, std::move(source)); }

 private:
  void info(Client& client, Call& call);

  std::vector<std::pair<Section, Source>> sources_;
};

}  // namespace baton
