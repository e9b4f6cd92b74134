#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/buffer.h"

namespace baton {

// A command and its arguments. The bytes belong to someone else, usually a read buffer.
using Request = std::span<const std::string_view>;

// A request that outlives the buffer it came in: queued in a transaction, or blocked.
class OwnedRequest {
 public:
  OwnedRequest() = default;
  explicit OwnedRequest(Request request);
  OwnedRequest(OwnedRequest&&) = default;
  OwnedRequest& operator=(OwnedRequest&&) = default;
  ~OwnedRequest() = default;

  Request view() const { return words_; }
  size_t memory() const { return bytes_.size() + (words_.size() * sizeof(std::string_view)); }

 private:
  std::vector<char> bytes_;
  std::vector<std::string_view> words_;
};

// Appends a request in RESP form.
void write_request(Buffer& out, Request request);
inline void write_request(Buffer& out, std::initializer_list<std::string_view> request) {
  write_request(out, Request(request));
}

}  // namespace baton
