#include "group/stores/http.h"

#include <array>

#include "base/bytes.h"
#include "base/check.h"

namespace baton::group {
namespace {

size_t collect(const char* bytes, size_t size, size_t count, void* into) {
  auto& body = *static_cast<std::string*>(into);
  if (body.size() > 4 * kMiB) return 0;
  body.append(bytes, size * count);
  return size * count;
}

}  // namespace

HttpClient::HttpClient(const Libcurl& curl, const StoreOptions& tls)
    : curl_(curl), handle_(curl.init(), curl.cleanup) {
  BATON_CHECK(handle_);
  CURL* handle = handle_.get();
  curl_.set(handle, CURLOPT_NOSIGNAL, 1L);
  curl_.set(handle, CURLOPT_PROXY, "");
  curl_.set(handle, CURLOPT_PROTOCOLS_STR, "http,https");
  // Over TLS, etcd takes HTTP/2 for gRPC.
  curl_.set(handle, CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
  curl_.set(handle, CURLOPT_WRITEFUNCTION, collect);
  if (!tls.ca_cert_file.empty()) curl_.set(handle, CURLOPT_CAINFO, tls.ca_cert_file.c_str());
  if (!tls.cert_file.empty()) curl_.set(handle, CURLOPT_SSLCERT, tls.cert_file.c_str());
  if (!tls.key_file.empty()) curl_.set(handle, CURLOPT_SSLKEY, tls.key_file.c_str());
}

Result<HttpClient::Response> HttpClient::post(const std::string& url, const std::string& body,
                                              const std::string& authorization, Micros timeout) {
  // "Expect:" saves the round trip that curl would spend before a long body.
  const std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(
      curl_.append(curl_.append(nullptr, "Expect:"), ("Authorization: " + authorization).c_str()),
      curl_.free_list);
  Response response;
  std::array<char, CURL_ERROR_SIZE> detail{};
  CURL* handle = handle_.get();
  curl_.set(handle, CURLOPT_URL, url.c_str());
  curl_.set(handle, CURLOPT_POSTFIELDS, body.c_str());
  curl_.set(handle, CURLOPT_HTTPHEADER, headers.get());
  curl_.set(handle, CURLOPT_TIMEOUT_MS, long{timeout / kMillisecond});
  curl_.set(handle, CURLOPT_WRITEDATA, &response.body);
  curl_.set(handle, CURLOPT_ERRORBUFFER, detail.data());
  const CURLcode code = curl_.perform(handle);
  curl_.set(handle, CURLOPT_ERRORBUFFER, nullptr);
  // The detail of these two has a time in it, and so would never look like a repeat in the log.
  const bool is_plain =
      code == CURLE_COULDNT_CONNECT || code == CURLE_OPERATION_TIMEDOUT || detail[0] == '\0';
  if (code != CURLE_OK) return fail("{}", is_plain ? curl_.describe(code) : detail.data());
  curl_.get(handle, CURLINFO_RESPONSE_CODE, &response.status);
  return response;
}

}  // namespace baton::group
