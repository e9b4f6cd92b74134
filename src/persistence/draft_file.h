#pragma once

#include <functional>
#include <memory>
#include <string>

#include "io/file.h"
#include "io/worker.h"

namespace baton {

// Files, with the thread that waits for them.
struct Disk {
  io::FileSystem& files;
  io::Worker& worker;
};

// A file that is written under a temporary name, and takes its real one only when it is whole and
// synced. If it never does, it is removed. Its calls block.
class DraftFile : Pinned {
 public:
  DraftFile(io::FileSystem& files, std::string draft_path);
  ~DraftFile();

  // After a failure it does nothing, and the next two report that failure.
  void append(std::string_view bytes);
  Result<> publish(const std::string& path);
  // Gives the file for reading, with no name left.
  Result<std::unique_ptr<io::File>> detach();
  bool failed() const { return !status_; }

 private:
  bool ensure_open();

  io::FileSystem& files_;
  std::string draft_path_;
  // Shows that it is not abandoned.
  io::Descriptor lock_;
  std::unique_ptr<io::File> file_;
  Result<> status_;
  size_t unsynced_ = 0;
};

// A DraftFile that is written on the disk's thread. Destroying it abandons the file.
class BackgroundDraft : Pinned {
 public:
  // `on_room` is called whenever some of the queue has been written.
  BackgroundDraft(Disk disk, const std::string& draft_path, std::function<void()> on_room);
  ~BackgroundDraft();

  void append(std::string_view bytes);
  bool is_full() const;
  size_t queued() const { return queued_; }
  // Runs `last_step` on the thread after all that was appended, and then `done` on the loop.
  void finish(std::function<Result<>(DraftFile&)> last_step, std::function<void(Result<>)> done);

 private:
  io::Worker& worker_;
  std::shared_ptr<DraftFile> draft_;
  std::function<void()> on_room_;
  size_t queued_ = 0;
  io::Lifetime lifetime_;
};

// A name in `directory` that no other draft of any live process has.
std::string draft_path_in(const std::string& directory, std::string_view extension);
// Removes the snapshots with such names that a killed process has left, except `spared`.
void remove_abandoned_drafts(io::FileSystem& files, const std::string& directory,
                             const std::string& spared);

}  // namespace baton
