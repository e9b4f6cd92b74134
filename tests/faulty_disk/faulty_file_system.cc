#include "faulty_file_system.h"

#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <optional>
#include <thread>
#include <tuple>

#include "base/check.h"

namespace baton::test {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> word_in(const std::string& path) {
  std::string word;
  return std::ifstream(path) >> word ? std::optional(word) : std::nullopt;
}

bool matches(const std::string& control, const std::string& path) {
  const auto part = word_in(control);
  return part && path.find(*part) != std::string::npos;
}

}  // namespace

class FaultyFileSystem::File final : public io::File {
 public:
  File(FaultyFileSystem& disk, std::unique_ptr<io::File> real, std::string path, uint64_t inode)
      : disk_(disk), real_(std::move(real)), path_(std::move(path)), inode_(inode) {}

  Result<size_t> read(uint64_t offset, std::span<char> into) override {
    return real_->read(offset, into);
  }
  void start_sync() override { real_->start_sync(); }
  Result<> truncate(uint64_t size) override { return real_->truncate(size); }
  Result<uint64_t> size() override { return real_->size(); }

  // A failure or a crash comes halfway through.
  Result<> append(std::string_view bytes) override {
    Result<> result = real_->append(bytes.substr(0, bytes.size() / 2));
    if (result) result = disk_.attempt("write", path_, ENOSPC);
    return result ? real_->append(bytes.substr(bytes.size() / 2)) : result;
  }

  Result<> sync() override {
    const uint64_t size = real_->size().value_or(0);
    auto result = disk_.attempt("sync", path_, EIO);
    const std::scoped_lock lock(disk_.mutex_);
    if (!result) disk_.spoiled_.insert(inode_);
    if (!disk_.spoiled_.contains(inode_)) disk_.record_size(inode_, size);
    return result;
  }

 private:
  FaultyFileSystem& disk_;
  std::unique_ptr<io::File> real_;
  std::string path_;
  uint64_t inode_;
};

FaultyFileSystem::FaultyFileSystem(const std::string& directory) : control_(directory + "/disk/") {
  fs::create_directory(control_);
  const bool has_record = fs::exists(control_ + "record");
  record_.open(control_ + "record", std::ios::app);
  if (!has_record) record_all(directory);
}

Result<std::unique_ptr<io::File>> FaultyFileSystem::open(const std::string& path, Mode mode) {
  if (mode == Mode::kRead) return real_.open(path, mode);
  if (const auto allowed = attempt("open", path, ENOSPC); !allowed) return allowed.failure();
  const std::scoped_lock lock(mutex_);
  auto file = real_.open(path, mode);
  if (!file) return file;
  const uint64_t inode = keep(path);
  if (mode == Mode::kCreate) record_size(inode, 0);
  return std::make_unique<File>(*this, std::move(*file), path, inode);
}

Result<> FaultyFileSystem::rename(const std::string& from, const std::string& to) {
  if (auto allowed = attempt("rename", to, EIO); !allowed) return allowed;
  const std::scoped_lock lock(mutex_);
  return real_.rename(from, to);
}

Result<> FaultyFileSystem::remove(const std::string& path) {
  if (auto allowed = attempt("remove", path, EIO); !allowed) return allowed;
  const std::scoped_lock lock(mutex_);
  return real_.remove(path);
}

Result<> FaultyFileSystem::sync_directory_of(const std::string& path) {
  if (auto allowed = attempt("sync-directory", path, EIO); !allowed) return allowed;
  const std::scoped_lock lock(mutex_);
  record_names(io::directory_of(path));
  return {};
}

Result<> FaultyFileSystem::attempt(std::string_view call, const std::string& path,
                                   int error_number) {
  if (const auto calls_left = word_in(control_ + "crash")) {
    const std::scoped_lock lock(mutex_);
    if (calls_++ >= std::stoull(*calls_left)) std::ignore = std::raise(SIGKILL);
  }
  while (matches(fmt::format("{}hang-{}", control_, call), path)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  if (!matches(fmt::format("{}fail-{}", control_, call), path)) return {};
  return fail("cannot {} {}: {}", call, path, error_text(error_number));
}

// Returns 0 for a directory.
uint64_t FaultyFileSystem::keep(const std::string& path) {
  struct stat status {};
  BATON_CHECK(stat(path.c_str(), &status) == 0);
  if (S_ISDIR(status.st_mode)) return 0;
  const std::string name = control_ + std::to_string(status.st_ino);
  if (!fs::exists(name)) fs::create_hard_link(path, name);
  return status.st_ino;
}

void FaultyFileSystem::record_size(uint64_t inode, uint64_t size) {
  record_ << "size " << inode << ' ' << size << '\n' << std::flush;
}

void FaultyFileSystem::record_names(const std::string& directory) {
  std::string line = "names " + directory;
  for (const auto& entry : fs::directory_iterator(directory)) {
    line += fmt::format(" {} {}", entry.path().filename().string(), keep(entry.path()));
  }
  record_ << line << '\n' << std::flush;
}

void FaultyFileSystem::record_all(const std::string& directory) {
  record_names(directory);
  for (const auto& entry : fs::directory_iterator(directory)) {
    if (!entry.is_directory()) {
      record_size(keep(entry.path()), entry.file_size());
    } else if (entry.path().filename() != "disk") {
      record_all(entry.path());
    }
  }
}

}  // namespace baton::test
