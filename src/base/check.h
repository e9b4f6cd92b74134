#pragma once

namespace baton {

[[noreturn]] void check_failed(const char* condition, const char* file, int line);

}  // namespace baton

// States an invariant, in every build. Never use it on input: a broken invariant ends the process,
// because carrying on could hand wrong data to replicas and disks.
#define BATON_CHECK(condition)                          \
  (__builtin_expect(static_cast<bool>(condition), true) \
       ? void()                                         \
       : ::baton::check_failed(#condition, __FILE__, __LINE__))
