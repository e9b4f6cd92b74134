#include "io/text_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "base/encoding.h"
#include "io/descriptor.h"
#include "io/file.h"

namespace baton::io {
namespace {

Result<> copy_access(const std::string& from, const Descriptor& to) {
  struct stat old {};
  if (stat(from.c_str(), &old) != 0) return {};
  // Changing the owner clears some bits of the mode, so it comes first.
  const bool has_group =
      fchown(to.get(), old.st_uid, old.st_gid) == 0 || fchown(to.get(), geteuid(), old.st_gid) == 0;
  if (has_group && fchmod(to.get(), old.st_mode & ALLPERMS) == 0) return {};
  return fail("cannot keep the group and mode of {}: {}", from, error_text(errno));
}

}  // namespace

Result<std::string> read_text_file(const std::string& path, size_t most_bytes) {
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) return fail("cannot open {}: {}", path, error_text(errno));
  std::string bytes;
  std::array<char, 16384> block{};
  while (const ssize_t count = read(file.get(), block.data(), block.size())) {
    if (count < 0 && errno != EINTR) return fail("cannot read {}: {}", path, error_text(errno));
    if (count > 0) bytes.append(block.data(), static_cast<size_t>(count));
    if (bytes.size() > most_bytes) return fail("{} is larger than {} bytes", path, most_bytes);
  }
  auto text = decode_text(std::move(bytes));
  if (!text) return fail("cannot read {}: {}", path, text.message());
  return text;
}

Result<> replace_text_file(const std::string& path, std::string_view text) {
  std::error_code error;
  const std::string target = std::filesystem::weakly_canonical(path, error);
  if (error) return fail("cannot find {}: {}", path, error.message());
  std::string draft_path = target + ".draft-XXXXXX";
  const Descriptor draft(mkostemp(draft_path.data(), O_CLOEXEC));
  if (!draft) return fail("cannot create a file beside {}: {}", target, error_text(errno));

  FileSystem& files = real_file_system();
  const auto file = files.open(draft_path, FileSystem::Mode::kAppend);
  Result<> outcome = file ? (*file)->append(text) : file.failure();
  if (outcome) outcome = copy_access(target, draft);
  if (outcome && fsync(draft.get()) != 0) {
    outcome = fail("cannot sync {}: {}", draft_path, error_text(errno));
  }
  if (outcome) outcome = files.rename(draft_path, target);
  if (outcome) return files.sync_directory_of(target);
  unlink(draft_path.c_str());
  return outcome;
}

}  // namespace baton::io
