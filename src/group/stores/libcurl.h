#pragma once

#include <curl/curl.h>

#include "base/result.h"

namespace baton::group {

// libcurl brings some thirty other libraries with it, which take megabytes of resident memory. So
// it is not linked, and only a node that uses etcd loads it.
struct Libcurl {
  static Result<Libcurl> load();

  decltype(&curl_easy_init) init;
  decltype(&curl_easy_cleanup) cleanup;
  decltype(&curl_easy_setopt) set;
  decltype(&curl_easy_perform) perform;
  decltype(&curl_easy_getinfo) get;
  decltype(&curl_easy_strerror) describe;
  decltype(&curl_slist_append) append;
  decltype(&curl_slist_free_all) free_list;
};

}  // namespace baton::group
