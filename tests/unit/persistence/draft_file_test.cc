#include "persistence/draft_file.h"

#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "base/bytes.h"

namespace baton {
namespace {

using Steps = std::vector<std::string>;

// Keeps no data, only the steps that bring it to the disk, with the MiB appended by then.
class RecordedFile final : public io::File {
 public:
  explicit RecordedFile(Steps& steps) : steps_(steps) {}

  Result<> append(std::string_view bytes) override {
    size_ += bytes.size();
    return {};
  }
  void start_sync() override { record("start"); }
  Result<> sync() override {
    record("sync");
    return {};
  }
  Result<size_t> read(uint64_t /*offset*/, std::span<char> /*into*/) override { return 0; }
  Result<> truncate(uint64_t /*size*/) override { return fail("a draft only grows"); }
  Result<uint64_t> size() override { return size_; }

 private:
  void record(std::string_view step) { steps_.push_back(fmt::format("{} {}", step, size_ / kMiB)); }

  Steps& steps_;
  uint64_t size_ = 0;
};

struct RecordedFiles final : io::FileSystem {
  Result<std::unique_ptr<io::File>> open(const std::string& /*path*/, Mode /*mode*/) override {
    return std::make_unique<RecordedFile>(steps);
  }
  Result<> rename(const std::string& /*from*/, const std::string& /*to*/) override {
    return record("rename");
  }
  Result<> remove(const std::string& /*path*/) override { return record("remove"); }
  Result<> sync_directory_of(const std::string& /*path*/) override {
    return record("sync directory");
  }
  bool exists(const std::string& /*path*/) override { return false; }
  Result<> make_directory(const std::string& /*path*/) override { return {}; }
  Result<Steps> list(const std::string& /*directory*/) override { return {}; }
  Result<io::Descriptor> lock(const std::string& /*path*/) override { return {}; }

  Result<> record(std::string_view step) {
    steps.emplace_back(step);
    return {};
  }

  Steps steps;
};

TEST_CASE("draft file: goes to the disk as it grows, and is synced before it is named") {
  RecordedFiles files;
  {
    DraftFile draft(files, "draft");
    // Its size divides no interval, so the steps come on passing a mark, not on hitting it.
    const std::string piece(300 * kKiB, 'x');
    for (size_t size = 0; size < 38 * kMiB; size += piece.size()) draft.append(piece);
    REQUIRE(draft.publish("whole"));
  }
  CHECK(files.steps == Steps{"start 4", "start 8", "start 12", "start 16", "start 20", "start 24",
                             "start 28", "sync 32", "start 36", "sync 38", "rename",
                             "sync directory"});
}

}  // namespace
}  // namespace baton
