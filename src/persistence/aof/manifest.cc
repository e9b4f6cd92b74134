#include "persistence/aof/manifest.h"

#include <algorithm>

#include "base/bytes.h"
#include "base/numbers.h"
#include "base/text.h"

namespace baton::aof {
namespace {

constexpr size_t kLongestManifest = 16 * kMiB;

// A line is pairs of a key and a value, in any order. Unknown keys are for later versions.
Result<> add_line(Manifest& manifest, std::string_view line) {
  const auto words = split_words(line);
  if (!words || words->size() % 2 != 0) return fail("it is not pairs of words");
  Manifest::Part part;
  std::string_view type;
  for (size_t i = 0; i < words->size(); i += 2) {
    const std::string& key = (*words)[i];
    const std::string& value = (*words)[i + 1];
    if (same_word(key, "file")) part.file = value;
    if (same_word(key, "seq")) part.sequence = parse_uint(value).value_or(0);
    if (same_word(key, "type")) type = value;
  }
  if (part.file.empty() || part.sequence == 0 || part.sequence > INT64_MAX / 2) {
    return fail("it needs a file and a seq");
  }
  if (part.file.find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
    return fail("{} is not a plain file name", quote(part.file));
  }
  // History is files that a rewrite has replaced.
  if (type == "h") return {};
  if (manifest.lists(part.file)) return fail("{} is listed twice", quote(part.file));
  if (type == "b") {
    if (manifest.base) return fail("it names a second base");
    manifest.base = std::move(part);
    return {};
  }
  if (type != "i") return fail("its type is not b, i or h");
  if (!manifest.increments.empty() && manifest.increments.back().sequence >= part.sequence) {
    return fail("the increments are out of order");
  }
  manifest.increments.push_back(std::move(part));
  return {};
}

std::string line_for(const Manifest::Part& part, char type) {
  const bool plain =
      is_one_word(part.file) && part.file.find_first_of("\"'\\") == std::string::npos;
  return fmt::format("file {} seq {} type {}\n", plain ? part.file : quote(part.file),
                     part.sequence, type);
}

}  // namespace

Location Location::of(const PersistenceSettings& settings) {
  return {.directory = settings.dir + "/" + settings.appenddirname,
          .name = settings.appendfilename};
}

std::string Location::draft_path(std::string_view of) const {
  return path_of(fmt::format("temp-{}.{}", name, of));
}

std::optional<uint64_t> Location::sequence_of(std::string_view file) const {
  if (!file.starts_with(name + ".")) return std::nullopt;
  file.remove_prefix(name.size() + 1);
  for (const std::string_view ending : {".base.rdb", ".base.aof", ".incr.aof"}) {
    if (file.ends_with(ending)) return parse_uint(file.substr(0, file.size() - ending.size()));
  }
  return std::nullopt;
}

Result<Manifest> Manifest::parse(std::string_view text) {
  Manifest manifest;
  size_t number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (trim(line).empty() || line.starts_with('#')) continue;
    if (const auto added = add_line(manifest, line); !added) {
      return fail("line {}: {}", number, added.message());
    }
  }
  if (manifest.parts().empty()) return fail("it lists no files");
  return manifest;
}

Result<Manifest> Manifest::read(io::FileSystem& files, const std::string& path) {
  const auto text = io::read_whole_file(files, path, kLongestManifest);
  if (!text) return text.failure();
  auto manifest = parse(*text);
  if (!manifest) return fail("cannot load {}: {}", path, manifest.message());
  return manifest;
}

std::string Manifest::text() const {
  std::string text = base ? line_for(*base, 'b') : "";
  for (const Part& part : increments) text += line_for(part, 'i');
  return text;
}

std::vector<Manifest::Part> Manifest::parts() const {
  std::vector<Part> parts = increments;
  if (base) parts.insert(parts.begin(), *base);
  return parts;
}

std::vector<std::string> Manifest::paths_in(const std::string& directory) const {
  std::vector<std::string> paths;
  for (const Part& part : parts()) paths.push_back(directory + "/" + part.file);
  return paths;
}

bool Manifest::lists(std::string_view file) const {
  return (base && base->file == file) || std::ranges::count(increments, file, &Part::file) > 0;
}

}  // namespace baton::aof
