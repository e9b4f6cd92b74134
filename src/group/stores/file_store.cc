#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <chrono>
#include <thread>

#include "base/bytes.h"
#include "base/clock.h"
#include "group/stores/record_store.h"
#include "io/descriptor.h"
#include "persistence/draft_file.h"

namespace baton::group {
namespace {

constexpr Micros kLongestWaitForLock = kSecond;

// A record's text is its own revision, since each has its version in it. Readers take no lock, so
// that a member frozen in the middle of a read stops nobody.
class FileStore final : public RecordStore {
 public:
  FileStore(std::string directory, const std::string& group_name)
      : directory_(std::move(directory)), path_(directory_ + "/" + group_name + ".json") {}

  Result<Stored> read() override {
    // A directory that has been there and is gone is a store that is down, not an empty one.
    if (!std::exchange(tried_to_create_, true)) mkdir(directory_.c_str(), 0755);
    if (!files_.exists(path_)) {
      if (!files_.exists(directory_)) return fail("the directory {} does not exist", directory_);
      return Stored{};
    }
    const auto text = io::read_whole_file(files_, path_, kMiB);
    if (!text) return text.failure();
    // Its writer may not have synced it yet, and nobody may act on what could still be undone.
    if (*text != synced_) {
      if (const auto synced = files_.sync_directory_of(path_); !synced) return synced.failure();
      synced_ = *text;
    }
    return Stored{.text = *text, .revision = "=" + *text};
  }

  Result<Stored> swap(const std::string& expected, const std::string& text) override {
    const auto held = lock();
    if (!held) return held.failure();
    auto present = read();
    if (!present || present->revision != expected) return present;
    DraftFile draft(files_, path_ + ".new");
    draft.append(text);
    if (const auto published = draft.publish(path_); !published) return published.failure();
    synced_ = text;
    return Stored{.text = text, .revision = "=" + text};
  }

 private:
  Result<io::Descriptor> lock() const {
    const std::string path = path_ + ".lock";
    io::Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644));
    if (!file) return fail("cannot open {}: {}", path, error_text(errno));
    const Micros give_up_at = monotonic_now() + kLongestWaitForLock;
    while (flock(file.get(), LOCK_EX | LOCK_NB) != 0) {
      if (monotonic_now() > give_up_at) return fail("another process holds {}", path);
      std::this_thread::sleep_for(std::chrono::microseconds(500));
    }
    return file;
  }

  io::FileSystem& files_ = io::real_file_system();
  std::string directory_;
  std::string path_;
  std::string synced_;
  bool tried_to_create_ = false;
};

}  // namespace

std::unique_ptr<RecordStore> open_file_store(const std::string& directory,
                                             const std::string& group_name) {
  return std::make_unique<FileStore>(directory, group_name);
}

}  // namespace baton::group
