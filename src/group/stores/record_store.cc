#include "group/stores/record_store.h"

#include "base/text.h"

namespace baton::group {

Result<std::unique_ptr<RecordStore>> open_record_store(const StoreOptions& options) {
  const std::string& location = options.location;
  const std::string rest = location.substr(location.find(':') + 1);
  if (location.starts_with("file:") && !rest.empty())
    return open_file_store(rest, options.group_name);
  if (!location.starts_with("etcd:"))
    return fail("group-store must be file:DIR or etcd:URL[,URL...]");
  std::vector<std::string> urls;
  for (std::string_view url : split(rest, ',')) {
    if (url.ends_with('/')) url.remove_suffix(1);
    const bool has_scheme = url.find("://") != std::string_view::npos;
    if (url.empty() || !is_one_word(url) ||
        (has_scheme && !url.starts_with("http://") && !url.starts_with("https://"))) {
      return fail("group-store needs http:// or https:// URLs");
    }
    if (url.find('@') != std::string_view::npos) {
      return fail("group-store takes no password: use group-store-user and group-store-password");
    }
    urls.push_back((has_scheme ? "" : "http://") + std::string(url));
  }
  return open_etcd_store(std::move(urls), options);
}

}  // namespace baton::group
