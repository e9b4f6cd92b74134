#pragma once

#ifdef BATON_SANITIZE
#include <sanitizer/lsan_interface.h>
#endif

namespace baton {

// In a build with sanitizers, does what they would do in std::exit().
inline void check_for_leaks() {
#ifdef BATON_SANITIZE
  __lsan_do_leak_check();
#endif
}

// For a block whose address is kept in a form that the leak checker cannot recognize.
inline void hide_from_leak_check([[maybe_unused]] const void* block) {
#ifdef BATON_SANITIZE
  __lsan_ignore_object(block);
#endif
}

}  // namespace baton
