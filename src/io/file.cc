#include "io/file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>

namespace baton::io {
namespace {

tl::unexpected<Error> cannot(std::string_view verb, const std::string& path) {
  return fail("cannot {} {}: {}", verb, path, error_text(errno));
}

// The same in every process and every version.
off_t byte_for(std::string_view name) {
  uint64_t sum = 0;
  for (const char letter : name) sum = (sum * 257) + static_cast<unsigned char>(letter);
  return static_cast<off_t>(sum % (uint64_t{1} << 62));
}

class RealFile final : public File {
 public:
  RealFile(Descriptor descriptor, std::string path)
      : descriptor_(std::move(descriptor)), path_(std::move(path)) {}

  Result<size_t> read(uint64_t offset, std::span<char> into) override {
    size_t total = 0;
    while (total < into.size()) {
      const ssize_t count = pread(descriptor_.get(), into.data() + total, into.size() - total,
                                  static_cast<off_t>(offset + total));
      if (count == 0) break;
      if (count < 0 && errno != EINTR) return cannot("read", path_);
      if (count > 0) total += static_cast<size_t>(count);
    }
    return total;
  }

  Result<> append(std::string_view bytes) override {
    while (!bytes.empty()) {
      const ssize_t count = write(descriptor_.get(), bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) return cannot("write", path_);
      if (count > 0) bytes.remove_prefix(static_cast<size_t>(count));
    }
    return {};
  }

  Result<> sync() override {
    if (fdatasync(descriptor_.get()) != 0) return cannot("sync", path_);
    return {};
  }

  // With a flag that waits, this would use up the error that fdatasync() is to report.
  void start_sync() override { sync_file_range(descriptor_.get(), 0, 0, SYNC_FILE_RANGE_WRITE); }

  Result<> truncate(uint64_t size) override {
    if (ftruncate(descriptor_.get(), static_cast<off_t>(size)) != 0) return cannot("cut", path_);
    return {};
  }

  Result<uint64_t> size() override {
    struct stat status {};
    if (fstat(descriptor_.get(), &status) != 0) return cannot("measure", path_);
    return static_cast<uint64_t>(status.st_size);
  }

 private:
  Descriptor descriptor_;
  std::string path_;
};

class RealFileSystem final : public FileSystem {
 public:
  Result<std::unique_ptr<File>> open(const std::string& path, Mode mode) override {
    int flags = mode == Mode::kRead ? O_RDONLY : O_RDWR | O_CREAT | O_APPEND;
    if (mode == Mode::kCreate) flags |= O_TRUNC;
    Descriptor descriptor(::open(path.c_str(), flags | O_CLOEXEC, 0644));
    if (!descriptor) return cannot("open", path);
    return std::make_unique<RealFile>(std::move(descriptor), path);
  }

  bool exists(const std::string& path) override {
    return access(path.c_str(), F_OK) == 0 || errno != ENOENT;
  }

  Result<> rename(const std::string& from, const std::string& to) override {
    if (std::rename(from.c_str(), to.c_str()) != 0) return cannot("replace", to);
    return {};
  }

  Result<> remove(const std::string& path) override {
    if (unlink(path.c_str()) != 0) return cannot("remove", path);
    return {};
  }

  Result<> sync_directory_of(const std::string& path) override {
    const std::string directory = directory_of(path);
    const Descriptor descriptor(::open(directory.c_str(), O_RDONLY | O_CLOEXEC));
    if (!descriptor || fsync(descriptor.get()) != 0) return cannot("sync", directory);
    return {};
  }

  Result<> make_directory(const std::string& path) override {
    if (mkdir(path.c_str(), 0755) != 0 && errno != EEXIST) return cannot("create", path);
    return {};
  }

  Result<std::vector<std::string>> list(const std::string& directory) override {
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
         entry.increment(error)) {
      names.push_back(entry->path().filename());
    }
    if (error) return fail("cannot list {}: {}", directory, error.message());
    return names;
  }

  // A lock on one byte of the directory outlives the replacing of the file, and leaves nothing
  // behind. Directories take only shared locks, so it is taken first and rivals are sought after.
  Result<Descriptor> lock(const std::string& path) override {
    Descriptor directory(::open(directory_of(path).c_str(), O_RDONLY | O_CLOEXEC));
    if (!directory) return cannot("lock", path);
    struct flock range {};
    range.l_type = F_RDLCK;
    range.l_start = byte_for(path.substr(path.rfind('/') + 1));
    range.l_len = 1;
    // A file system without locks is still of use.
    if (fcntl(directory.get(), F_OFD_SETLK, &range) != 0) return directory;
    range.l_type = F_WRLCK;
    if (fcntl(directory.get(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK) {
      return fail("{} is in use by another server. Each needs a dir of its own", path);
    }
    return directory;
  }
};

}  // namespace

FileSystem& real_file_system() {
  static RealFileSystem instance;
  return instance;
}

std::string directory_of(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, std::max<size_t>(slash, 1));
}

Result<uint64_t> size_of_file(FileSystem& files, const std::string& path) {
  const auto file = files.open(path, FileSystem::Mode::kRead);
  if (!file) return file.failure();
  return (*file)->size();
}

Result<std::string> read_whole_file(FileSystem& files, const std::string& path, size_t most_bytes) {
  const auto file = files.open(path, FileSystem::Mode::kRead);
  if (!file) return file.failure();
  const auto size = (*file)->size();
  if (!size) return size.failure();
  if (*size > most_bytes) return fail("{} is larger than {} bytes", path, most_bytes);
  std::string text(*size, '\0');
  const auto count = (*file)->read(0, text);
  if (!count) return count.failure();
  text.resize(*count);
  return text;
}

}  // namespace baton::io
