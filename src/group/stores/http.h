#pragma once

#include <memory>
#include <string>

#include "base/clock.h"
#include "base/result.h"
#include "group/stores/libcurl.h"
#include "group/stores/record_store.h"

namespace baton::group {

// Blocking POST requests, on connections that are kept open. It uses no proxy and follows no
// redirect.
class HttpClient {
 public:
  struct Response {
    long status = 0;
    std::string body;
  };

  HttpClient(const Libcurl& curl, const StoreOptions& tls);

  Result<Response> post(const std::string& url, const std::string& body,
                        const std::string& authorization, Micros timeout);

 private:
  Libcurl curl_;
  std::unique_ptr<void, void (*)(void*)> handle_;
};

}  // namespace baton::group
