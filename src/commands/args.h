#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/clock.h"
#include "base/text.h"
#include "commands/errors.h"
#include "protocol/request.h"

namespace baton {

// A cursor over a command's arguments that keeps its first error. After an error reads give
// harmless values and more() is false, so a handler reads all it needs and then checks once.
class Args {
 public:
  Args(Request request, size_t first) : request_(request), position_(first) {}

  // The whole request, with the command's name at 0.
  Request all() const { return request_; }
  size_t size() const { return request_.size(); }
  std::string_view operator[](size_t index) const { return request_[index]; }

  size_t position() const { return position_; }
  size_t remaining() const { return request_.size() - position_; }
  bool more() const { return remaining() > 0 && !failed(); }
  std::string_view peek() const { return remaining() > 0 ? request_[position_] : ""; }

  // Running out is a syntax error.
  std::string_view next() {
    if (remaining() > 0) return request_[position_++];
    fail(errors::kSyntax);
    return {};
  }
  Request next(size_t count);
  Request rest() { return next(remaining()); }
  // Consumes the next argument if it is `word`, in any case, and `followers` more come after it.
  bool take(std::string_view word, size_t followers = 0) {
    if (remaining() <= followers || !same_word(request_[position_], word)) return false;
    ++position_;
    return true;
  }

  int64_t integer(std::string_view error = errors::kNotInteger);
  // With no `error`, a non-integer and a value out of range each get Redis's usual words.
  int64_t integer(int64_t min, int64_t max, std::string_view error = {});
  size_t count(std::string_view error = errors::kNotPositive) {
    return static_cast<size_t>(integer(0, INT64_MAX, error));
  }
  double real(std::string_view error = errors::kNotFloat);
  // The timeouts of blocking commands. Zero means none.
  Micros timeout_in_seconds();
  Micros timeout_in_millis();

  // Anything left over is a syntax error.
  void expect_end() {
    if (remaining() > 0) fail(errors::kSyntax);
  }
  void fail(std::string_view error) {
    if (!failed()) error_ = error;
  }
  bool failed() const { return !error_.empty(); }
  const std::string& error() const { return error_; }

 private:
  Micros checked_timeout(long double millis);

  Request request_;
  size_t position_;
  std::string error_;
};

}  // namespace baton
