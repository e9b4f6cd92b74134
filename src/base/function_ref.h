#pragma once

#include <type_traits>
#include <utility>

namespace baton {

template <class Signature>
class FunctionRef;

// A callback parameter that allocates nothing. It refers to the callable, so never store one.
template <class R, class... Args>
class FunctionRef<R(Args...)> {
 public:
  template <class F>
  requires std::is_invocable_r_v<R, const F&, Args...> FunctionRef(const F& callable)
      : callable_(&callable), invoke_([](const void* target, Args... args) -> R {
          return static_cast<R>((*static_cast<const F*>(target))(std::forward<Args>(args)...));
        }) {}

  R operator()(Args... args) const { return invoke_(callable_, std::forward<Args>(args)...); }

 private:
  const void* callable_;
  R (*invoke_)(const void*, Args...);
};

}  // namespace baton
