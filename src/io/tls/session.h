#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/pinned.h"
#include "base/result.h"

struct ssl_st;

namespace baton::io {

// One end of TLS on a socket, which must outlive it. If the socket does not block, a call that
// cannot go on does as much as it can, and waits_for() says what it lacks.
class TlsSession : Pinned {
 public:
  enum class Wait : uint8_t { kNothing, kInput, kRoom };

  // Takes ownership. TlsContext makes these.
  explicit TlsSession(ssl_st* ssl) : ssl_(ssl) {}
  ~TlsSession();

  // Returns whether it is complete.
  Result<bool> shake_hands();
  // These return how many bytes they moved. The first stops at the end of a record, so it never
  // blocks once it has something.
  Result<size_t> read_record(std::span<char> into);
  Result<size_t> read(std::span<char> into);
  Result<size_t> write(std::string_view bytes);
  // Tells the peer, if the socket has room, that nothing more will come.
  void end_output();

  // Of the latest call.
  Wait waits_for() const { return wait_; }
  // Whether read() has something to give or to report, of which the socket shows no sign.
  bool has_unread() const;
  // How many bytes after those that write() took are sealed in a record that is not wholly sent.
  // They cannot be taken back: the next write() must begin with them.
  size_t committed() const { return committed_; }

 private:
  void note_setback(int result);

  ssl_st* ssl_;
  Wait wait_ = Wait::kNothing;
  // What OpenSSL holds is only the start of a record.
  bool starved_ = false;
  size_t committed_ = 0;
  // Why nothing more can be read. If the peer only ended its output, it is not broken.
  std::optional<Error> end_;
  bool broken_ = false;
};

// Empties OpenSSL's queue of errors, and gives the first cause in it.
std::string take_tls_error();

}  // namespace baton::io
