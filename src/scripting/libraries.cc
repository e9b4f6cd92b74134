#include "scripting/libraries.h"

#include "base/check.h"
#include "base/text.h"
#include "persistence/rdb/payload.h"
#include "persistence/rdb/writer.h"

namespace baton::scripting {

Result<> Libraries::load(std::span<const std::string> codes, Policy policy, size_t memory_limit,
                         Micros time) {
  ByName next = policy == Policy::kFlush ? ByName() : libraries_;
  for (const std::string& code : codes) {
    const auto name = declared_name(code);
    if (!name) return name.failure();
    if (policy != Policy::kReplace && next.contains(*name)) {
      return fail("ERR Library '{}' already exists", *name);
    }
    auto functions =
        engine_.load_library(code, {.memory = memory_limit, .deadline = monotonic_now() + time});
    if (!functions) return functions.failure();
    next[*name] =
        std::make_shared<Library>(Library{.code = code, .functions = std::move(*functions)});
  }
  return adopt(std::move(next));
}

bool Libraries::remove(std::string_view name) {
  ByName next = libraries_;
  if (next.erase(std::string(name)) == 0) return false;
  BATON_CHECK(adopt(std::move(next)));
  engine_.collect_garbage();
  return true;
}

void Libraries::clear() {
  BATON_CHECK(adopt({}));
  engine_.collect_garbage();
}

Result<> Libraries::adopt(ByName libraries) {
  StringMap<const Registration*> functions;
  for (const auto& [name, library] : libraries) {
    for (const Registration& function : library->functions) {
      const auto [entry, added] = functions.emplace(to_lower(function.name), &function);
      if (added) continue;
      // The error names the newcomer, which may spell it differently.
      const bool is_old = find(function.name) == &function;
      return fail("ERR Function {} already exists", is_old ? entry->second->name : function.name);
    }
  }
  functions_ = std::move(functions);
  libraries_ = std::move(libraries);
  return {};
}

const Registration* Libraries::find(std::string_view function) const {
  auto found = functions_.find(function);
  if (found == functions_.end()) found = functions_.find(to_lower(function));
  return found == functions_.end() ? nullptr : found->second;
}

std::vector<std::string> Libraries::codes() const {
  std::vector<std::string> codes;
  codes.reserve(libraries_.size());
  for (const auto& [name, library] : libraries_) codes.push_back(library->code);
  return codes;
}

std::string dump_libraries(std::span<const std::string> codes) {
  Buffer payload;
  rdb::Writer out(payload, rdb::kBaseVersion, true);
  for (const std::string& code : codes) {
    out.opcode(rdb::Opcode::kFunctionLibrary);
    out.string(code);
  }
  rdb::seal(payload, rdb::kBaseVersion);
  return std::string(payload.view());
}

Result<std::vector<std::string>> parse_libraries(std::string_view payload) {
  auto in = rdb::unseal(payload);
  if (!in) return fail("ERR DUMP payload version or checksum are wrong");
  std::vector<std::string> codes;
  for (;;) {
    const auto opcode = static_cast<rdb::Opcode>(in->fixed<uint8_t>());
    if (in->truncated()) return codes;
    if (opcode != rdb::Opcode::kFunctionLibrary) return fail("ERR given type is not a function");
    codes.emplace_back(in->string());
    if (!in->ok()) return fail("ERR can not read data");
  }
}

}  // namespace baton::scripting
