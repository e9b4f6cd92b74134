#include "protocol/request.h"

#include "protocol/reply.h"

namespace baton {

OwnedRequest::OwnedRequest(Request request) {
  size_t total = 0;
  for (const std::string_view word : request) total += word.size();
  bytes_.resize(total);
  words_.reserve(request.size());
  char* next = bytes_.data();
  for (const std::string_view word : request) {
    words_.emplace_back(next, word.size());
    next = copy_bytes(next, word);
  }
}

void write_request(Buffer& out, Request request) {
  Reply writer(out, Protocol::kResp2);
  writer.array(request.size());
  for (const std::string_view word : request) writer.bulk(word);
}

}  // namespace baton
