#pragma once

#include <string_view>

#include "base/result.h"
#include "protocol/reply.h"
#include "protocol/request.h"

namespace baton::scripting {

// What a running script may ask of the server. Errors are whole replies, with their code.
class Host {
 public:
  virtual ~Host() = default;

  // Runs a command. The reply, which may be a refusal, lasts until the next call.
  virtual std::string_view call(Request request, Protocol protocol) = 0;
  // Whether the script's user may run the command.
  virtual Result<bool> permits(Request request) = 0;
  // Called every few microseconds. Anything but an empty answer ends the script with that error.
  virtual std::string_view poll() = 0;
};

}  // namespace baton::scripting
