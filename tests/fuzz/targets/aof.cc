// An append-only log: its manifest and then each file that this lists, with a line "--" between
// them. The files exist only in memory.

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "fuzz/common/fuzz.h"
#include "persistence/aof/manifest.h"
#include "persistence/aof/reader.h"

namespace baton::fuzz {
namespace {

class MemoryFile final : public io::File {
 public:
  explicit MemoryFile(std::string& bytes) : bytes_(bytes) {}

  Result<size_t> read(uint64_t offset, std::span<char> into) override {
    return bytes_.copy(into.data(), into.size(), std::min<size_t>(offset, bytes_.size()));
  }
  Result<> append(std::string_view /*bytes*/) override { report("loading adds nothing", ""); }
  Result<> sync() override { return {}; }
  void start_sync() override {}
  Result<> truncate(uint64_t size) override {
    BATON_CHECK(size < bytes_.size());
    bytes_.resize(size);
    return {};
  }
  Result<uint64_t> size() override { return bytes_.size(); }

 private:
  std::string& bytes_;
};

class MemoryFiles final : public io::FileSystem {
 public:
  Result<std::unique_ptr<io::File>> open(const std::string& path, Mode /*mode*/) override {
    if (!exists(path)) return fail("cannot open {}", path);
    return std::make_unique<MemoryFile>(contents[path]);
  }
  bool exists(const std::string& path) override { return contents.contains(path); }

  Result<> rename(const std::string& from, const std::string& /*to*/) override { unused(from); }
  Result<> remove(const std::string& path) override { unused(path); }
  Result<> sync_directory_of(const std::string& path) override { unused(path); }
  Result<> make_directory(const std::string& path) override { unused(path); }
  Result<std::vector<std::string>> list(const std::string& path) override { unused(path); }
  Result<io::Descriptor> lock(const std::string& path) override { unused(path); }

  std::map<std::string, std::string> contents;

 private:
  [[noreturn]] static void unused(const std::string& path) {
    report("loading only opens files", path);
  }
};

// Keeps the commands that would take effect, and refuses one named BAD.
class Transcript final : public aof::Reader::Target {
 public:
  std::string_view text() const { return applied_.view(); }

 private:
  Result<> install(rdb::Loaded /*loaded*/) override {
    BATON_CHECK(applied_.empty());
    return {};
  }
  void begin_file() override { BATON_CHECK(!in_transaction_); }
  void prepare(const RequestBatch& batch) override {
    BATON_CHECK(batch.size() <= aof::Reader::kBatchSize);
  }

  Result<> apply(Request request) override {
    const std::string name = to_upper(request[0]);
    if (name == "BAD") return fail("unknown command");
    write_request(queued_, request);
    if (name == "MULTI" || name == "EXEC" || name == "DISCARD") in_transaction_ = name == "MULTI";
    if (!in_transaction_) applied_.append(std::exchange(queued_, {}).view());
    return {};
  }

  Buffer applied_;
  Buffer queued_;
  bool in_transaction_ = false;
};

struct Load {
  Load(MemoryFiles& files, const std::vector<std::string>& paths) {
    const StoreSettings settings;
    aof::Reader reader(files, settings, false, transcript);
    outcome = reader.open(paths);
    if (outcome) outcome = reader.finish();
    tail = reader.tail();
    if (const auto place = reader.position()) {
      BATON_CHECK(place->offset >= 0 && place->db < settings.databases);
      position = fmt::format("{} {} {}", place->id, place->offset, place->db);
    }
    BATON_CHECK(!outcome || reader.bytes_read() == reader.total_bytes());
  }

  Transcript transcript;
  Result<> outcome;
  std::optional<aof::Reader::Tail> tail;
  std::string position;
};

// Whether a crash or damage made the tail, a log is whole once that is cut off.
void check_repair(MemoryFiles& files, const std::vector<std::string>& paths, const Load& before) {
  require("a tail can be cut off", before.tail->cut_off(files));
  const Load after(files, paths);
  require("a repaired log loads", after.outcome);
  BATON_CHECK(!after.tail);
  require_same("a repair keeps all that was loaded", before.transcript.text(),
               after.transcript.text());
  if (before.outcome) require_same("a repair keeps the position", before.position, after.position);
}

// A crash can end the last file anywhere, and may leave zeros.
void check_crash(MemoryFiles& files, const std::vector<std::string>& paths, const Load& whole,
                 size_t chance) {
  std::string& last = files.contents[paths.back()];
  if (!last.starts_with('*') && !last.starts_with('#')) return;
  last.resize(chance % last.size());
  last.append(chance % 3, '\0');
  const Load cut(files, paths);
  // A value that holds a command, cut just after that, cannot be told from a damaged length.
  if (!cut.outcome && cut.outcome.message().find("a length reaches past") != std::string::npos)
    return;
  require("a log that is cut short loads", cut.outcome);
  BATON_CHECK(whole.transcript.text().starts_with(cut.transcript.text()));
  if (cut.tail) check_repair(files, paths, cut);
}

}  // namespace

bool check_input(std::string_view input) {
  const size_t chance = std::hash<std::string_view>()(input);
  const auto manifest = aof::Manifest::parse(take_section(input));
  if (!manifest) return false;
  require_same("a manifest reads back", manifest->text(),
               require("it is read", aof::Manifest::parse(manifest->text())).text());

  MemoryFiles files;
  const std::vector<std::string> paths = manifest->paths_in("log");
  for (const std::string& path : paths) {
    BATON_CHECK(std::ranges::count(path, '/') == 1);
    BATON_CHECK(files.contents.try_emplace(path, take_section(input)).second);
  }
  const Load load(files, paths);
  if (load.tail) {
    check_repair(files, paths, load);
  } else if (load.outcome) {
    check_crash(files, paths, load, chance);
  }
  return load.outcome.has_value();
}

}  // namespace baton::fuzz
