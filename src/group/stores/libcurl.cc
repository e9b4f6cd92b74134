#include "group/stores/libcurl.h"

#include <dlfcn.h>

namespace baton::group {

Result<Libcurl> Libcurl::load() {
  void* library = dlopen("libcurl.so.4", RTLD_NOW);
  const auto find = [&]<class Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(dlsym(library, name));
    return function != nullptr;
  };
  Libcurl curl{};
  if (library != nullptr && find(curl.init, "curl_easy_init") &&
      find(curl.cleanup, "curl_easy_cleanup") && find(curl.set, "curl_easy_setopt") &&
      find(curl.perform, "curl_easy_perform") && find(curl.get, "curl_easy_getinfo") &&
      find(curl.describe, "curl_easy_strerror") && find(curl.append, "curl_slist_append") &&
      find(curl.free_list, "curl_slist_free_all")) {
    return curl;
  }
  return fail("an etcd store needs libcurl: {}", dlerror());
}

}  // namespace baton::group
