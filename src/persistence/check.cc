#include "persistence/check.h"

#include "base/clock.h"
#include "persistence/aof/manifest.h"
#include "persistence/aof/reader.h"
#include "persistence/draft_file.h"

namespace baton {
namespace {

// The server's own `databases` is not known here.
constexpr StoreSettings kSettings{.databases = 1 << 14};

class Discard final : public aof::Reader::Target {
  Result<> install(rdb::Loaded /*loaded*/) override { return {}; }
  void begin_file() override {}
  void prepare(const RequestBatch& /*batch*/) override {}
  Result<> apply(Request /*request*/) override { return {}; }
};

std::string describe(const std::optional<rdb::StreamPosition>& position) {
  if (!position) return "no replication position";
  return fmt::format("replication id {}, offset {}", position->id, position->offset);
}

// A server locks its log by the name that the log's files start with.
Result<io::Descriptor> lock_log_of(io::FileSystem& files, const std::string& path) {
  constexpr std::string_view kIncrement = ".incr.aof";
  size_t end = path.size();
  if (path.ends_with(".manifest")) end = path.rfind('.');
  if (path.ends_with(kIncrement)) end = path.rfind('.', end - kIncrement.size() - 1);
  return files.lock(path.substr(0, end));
}

// What is cut off may hold writes, so it is kept beside the file.
Result<std::string> set_aside(io::FileSystem& files, const aof::Reader::Tail& tail) {
  const std::string path = fmt::format("{}.cut-{}", tail.path, unix_now());
  const auto file = files.open(tail.path, io::FileSystem::Mode::kRead);
  if (!file) return file.failure();
  DraftFile draft(files, path + ".new");
  std::string chunk(kMiB, '\0');
  for (uint64_t done = 0; done < tail.size; done += chunk.size()) {
    const auto count = (*file)->read(tail.offset + done, chunk);
    if (!count) return count.failure();
    draft.append(std::string_view(chunk).substr(0, *count));
  }
  if (const auto published = draft.publish(path); !published) return published.failure();
  if (const auto cut = tail.cut_off(files); !cut) return cut.failure();
  return fmt::format("Cut {} at offset {}. The {} bytes that followed are in {}", tail.path,
                     tail.offset, tail.size, path);
}

}  // namespace

Result<std::string> check_rdb(io::FileSystem& files, const std::string& path) {
  const auto load = RdbFileLoad::open(files, path, kSettings, true);
  if (!load) return load.failure();
  const auto loaded = (*load)->finish();
  if (!loaded) return loaded.failure();
  return fmt::format("{} is valid: {} keys, {}", path, (*load)->loader().key_count(),
                     describe(loaded->metadata.position));
}

Result<std::string> check_aof(io::FileSystem& files, const std::string& path, bool fix) {
  const auto lock = fix ? lock_log_of(files, path) : io::Descriptor();
  if (!lock) return lock.failure();
  std::vector<std::string> paths = {path};
  if (path.ends_with(".manifest")) {
    const auto manifest = aof::Manifest::read(files, path);
    if (!manifest) return manifest.failure();
    paths = manifest->paths_in(io::directory_of(path));
  }
  Discard discard;
  aof::Reader reader(files, kSettings, true, discard);
  if (const auto opened = reader.open(paths); !opened) return opened.failure();
  const Result<> done = reader.finish();

  const auto& tail = reader.tail();
  if (!tail && !done) return done.failure();
  if (!tail) {
    return fmt::format("{} is valid: {} commands, {}", path, reader.command_count(),
                       describe(reader.position()));
  }
  if (fix) return set_aside(files, *tail);
  return fail("{}. --fix would cut off the {} bytes from offset {}",
              done ? tail->path + " is cut short" : done.message(), tail->size, tail->offset);
}

}  // namespace baton
