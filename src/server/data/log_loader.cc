#include "server/data/log_loader.h"

#include "base/log.h"

namespace baton {
namespace {

static_assert(aof::Reader::kBatchSize <= Dispatcher::kBatchSize);

// Such commands change no data.
bool needs_connection(const Command& command) {
  if (command.has(kForPrimary)) return true;
  return command.name != "select" && !command.has(kWrite | kMayReplicate | kUsesData | kAdmin |
                                                  category::kTransaction | category::kScripting);
}

}  // namespace

LogLoader::LogLoader(const Parts& parts)
    : parts_(parts), reader_(parts.files, parts.settings, parts.settings.rdbchecksum, *this) {
  client_.authenticated = client_.replays = true;
  // A key that is past its deadline here may get a later one further on, so nothing may expire.
  parts_.pauses.set(Pauses::Owner::kLoading, Pauses::Scope::kWrites);
}

LogLoader::~LogLoader() { parts_.pauses.set(Pauses::Owner::kLoading, Pauses::Scope::kNothing); }

Result<bool> LogLoader::open() {
  const auto paths = find_files();
  if (!paths) return paths.failure();
  if (paths->empty()) return false;
  if (const auto opened = reader_.open(*paths); !opened) return opened.failure();
  return true;
}

Result<std::vector<std::string>> LogLoader::find_files() {
  io::FileSystem& files = parts_.files;
  const auto location = aof::Location::of(parts_.settings);
  if (files.exists(location.manifest_path())) {
    auto manifest = aof::Manifest::read(files, location.manifest_path());
    if (!manifest) return manifest.failure();
    return manifest_.emplace(std::move(*manifest)).paths_in(location.directory);
  }
  const auto names = files.list(location.directory);
  if (!names) return names.failure();
  for (const std::string& name : *names) {
    if (!location.sequence_of(name) || files.exists(location.beginning_path())) continue;
    return fail("{} is there, but {} is missing", location.path_of(name), location.manifest_path());
  }
  return files.exists(single_file()) ? std::vector{single_file()} : std::vector<std::string>{};
}

// Where Redis kept the log before version 7.
std::string LogLoader::single_file() const {
  return parts_.settings.dir + "/" + parts_.settings.appendfilename;
}

void LogLoader::prepare(const RequestBatch& batch) {
  parts_.dispatcher.prepare(client_, batch);
  parts_.executor.read_clocks();
}

Result<> LogLoader::apply(Request request) {
  const Command* command = parts_.dispatcher.find_logged(request);
  if (command != nullptr && needs_connection(*command)) return {};
  return replay(parts_.dispatcher, parts_.executor, client_, command, request);
}

Result<> LogLoader::finish() {
  if (const auto& tail = reader_.tail()) {
    if (!parts_.settings.aof_load_truncated) {
      return fail(
          "cannot load {}: it is cut short after offset {}. Set aof-load-truncated to yes, or run "
          "baton-server --check-aof FILE --fix",
          tail->path, tail->offset);
    }
    log::warning("{} is cut short. Loaded it up to offset {}, and removed the last {} bytes",
                 tail->path, tail->offset, tail->size);
    if (auto cut = tail->cut_off(parts_.files); !cut) return cut;
  }
  if (manifest_) return parts_.append_only.resume(*manifest_);
  parts_.append_only.supersede(single_file());
  return {};
}

}  // namespace baton
