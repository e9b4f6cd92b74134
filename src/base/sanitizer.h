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

}  // namespace baton
