#pragma once

#include <memory>

#include "io/descriptor.h"
#include "io/tls/session.h"

namespace baton::io {

// A connected socket that is ready to carry data.
struct Socket {
  Descriptor descriptor;
  // Null if it is plain. Its handshake is done.
  std::unique_ptr<TlsSession> tls;
};

}  // namespace baton::io
