#include "io/tls/session.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <cerrno>

namespace baton::io {
namespace {

constexpr size_t kRecordSize = SSL3_RT_MAX_PLAIN_LENGTH;

}  // namespace

TlsSession::~TlsSession() {
  end_output();
  SSL_free(ssl_);
}

Result<bool> TlsSession::shake_hands() {
  wait_ = Wait::kNothing;
  const int result = SSL_do_handshake(ssl_);
  if (result != 1) note_setback(result);
  // Even one that succeeds can leave errors behind, which a later call would take for its own.
  ERR_clear_error();
  if (end_) return tl::unexpected(*end_);
  return result == 1;
}

Result<size_t> TlsSession::read_record(std::span<char> into) {
  wait_ = Wait::kNothing;
  size_t count = 0;
  if (!end_ && SSL_read_ex(ssl_, into.data(), into.size(), &count) != 1) note_setback(0);
  starved_ = wait_ != Wait::kNothing;
  if (end_) return tl::unexpected(*end_);
  return count;
}

Result<size_t> TlsSession::read(std::span<char> into) {
  size_t total = 0;
  while (total < into.size()) {
    auto count = read_record(into.subspan(total));
    // What came before the end is given first.
    if (!count) return total == 0 ? count : total;
    total += *count;
    // After a short record the socket is most likely empty, and asking it would cost a call.
    if (*count < kRecordSize && !has_unread()) break;
  }
  return total;
}

Result<size_t> TlsSession::write(std::string_view bytes) {
  if (bytes.size() < committed_) return fail("output was held back after it had begun to go");
  wait_ = Wait::kNothing;
  size_t total = 0;
  while (total < bytes.size() && wait_ == Wait::kNothing) {
    const std::string_view record = bytes.substr(total, committed_ > 0 ? committed_ : kRecordSize);
    size_t count = 0;
    if (!broken_ && SSL_write_ex(ssl_, record.data(), record.size(), &count) != 1) note_setback(0);
    if (count == 0 && wait_ == Wait::kNothing) return tl::unexpected(*end_);
    committed_ = count == 0 ? record.size() : 0;
    total += count;
  }
  return total;
}

void TlsSession::end_output() {
  const bool ended = (SSL_get_shutdown(ssl_) & SSL_SENT_SHUTDOWN) != 0;
  if (broken_ || ended || SSL_is_init_finished(ssl_) == 0) return;
  SSL_shutdown(ssl_);
  ERR_clear_error();
}

bool TlsSession::has_unread() const { return end_ || (!starved_ && SSL_has_pending(ssl_) != 0); }

void TlsSession::note_setback(int result) {
  const int system_error = errno;
  const int kind = SSL_get_error(ssl_, result);
  if (kind == SSL_ERROR_WANT_READ || kind == SSL_ERROR_WANT_WRITE) {
    wait_ = kind == SSL_ERROR_WANT_READ ? Wait::kInput : Wait::kRoom;
    return;
  }
  broken_ = kind != SSL_ERROR_ZERO_RETURN;
  std::string why = "the connection was closed";
  if (kind == SSL_ERROR_SSL) {
    why = "TLS: " + take_tls_error();
    const int64_t verdict = SSL_get_verify_result(ssl_);
    if (verdict != X509_V_OK) why += fmt::format(" ({})", X509_verify_cert_error_string(verdict));
  } else if (kind == SSL_ERROR_SYSCALL && system_error != 0) {
    why = error_text(system_error);
  }
  ERR_clear_error();
  end_ = Error{std::move(why)};
}

std::string take_tls_error() {
  const auto code = ERR_peek_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) return error_text(ERR_GET_REASON(code));
  const char* reason = ERR_reason_error_string(code);
  return reason == nullptr ? "unknown error" : reason;
}

}  // namespace baton::io
