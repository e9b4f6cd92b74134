#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/string_map.h"
#include "scripting/engine.h"

namespace baton::scripting {

struct Library {
  std::string code;
  std::vector<Registration> functions;
};

// The function libraries, and the engine in which they live. Errors are whole replies.
class Libraries : Pinned {
 public:
  using ByName = std::map<std::string, std::shared_ptr<const Library>, std::less<>>;
  // What becomes of the libraries that are there already.
  enum class Policy : uint8_t { kAppend, kReplace, kFlush };

  // Loads all of them or none. Each has `time` to register its functions.
  Result<> load(std::span<const std::string> codes, Policy policy, size_t memory_limit,
                Micros time);
  bool remove(std::string_view name);
  void clear();

  // In any case. Null if there is none.
  const Registration* find(std::string_view function) const;
  const ByName& all() const { return libraries_; }
  std::vector<std::string> codes() const;
  size_t function_count() const { return functions_.size(); }
  Engine& engine() { return engine_; }
  const Engine& engine() const { return engine_; }

 private:
  Result<> adopt(ByName libraries);

  Engine engine_;
  ByName libraries_;
  // By their names in lower case.
  StringMap<const Registration*> functions_;
};

// The payload of FUNCTION DUMP and FUNCTION RESTORE.
std::string dump_libraries(std::span<const std::string> codes);
Result<std::vector<std::string>> parse_libraries(std::string_view payload);

}  // namespace baton::scripting
