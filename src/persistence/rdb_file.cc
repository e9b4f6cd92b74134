#include "persistence/rdb_file.h"

#include <algorithm>

namespace baton {

Result<std::unique_ptr<RdbFileLoad>> RdbFileLoad::open(io::FileSystem& files,
                                                       const std::string& path,
                                                       const StoreSettings& settings,
                                                       bool check_crc) {
  auto file = files.open(path, io::FileSystem::Mode::kRead);
  if (!file) return file.failure();
  const auto size = (*file)->size();
  if (!size) return size.failure();
  return std::make_unique<RdbFileLoad>(std::move(*file), path, *size,
                                       rdb::Loader(settings, check_crc));
}

Result<bool> RdbFileLoad::step() {
  if (loader_.done()) return true;
  // Reading as much again as is waiting keeps a huge record from being tried too often.
  const size_t wanted = std::max(128 * kKiB, input_.size());
  const auto count =
      file_->read(loader_.offset() + input_.size(), input_.reserve(wanted).first(wanted));
  if (!count) return count.failure();
  input_.commit(*count);
  auto used = loader_.feed(input_.view());
  if (used && *count == 0 && !loader_.done()) used = tl::unexpected(loader_.unexpected_end());
  if (!used) return fail("cannot load {}: {}", path_, used.message());
  input_.consume(*used);
  return loader_.done();
}

Result<rdb::Loaded> RdbFileLoad::finish() {
  while (!loader_.done()) {
    if (const auto stepped = step(); !stepped) return stepped.failure();
  }
  return loader_.take();
}

}  // namespace baton
