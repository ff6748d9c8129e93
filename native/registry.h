// The table of kernels. It reads each kernel's arguments by their C++ types, and knows nothing of Node.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <type_traits>

#include "plane.h"

namespace unsmear {

// Hands out a call's arguments in order, and throws if the next is not of the type asked for.
class Arguments {
 public:
  virtual ~Arguments() = default;
  virtual void next(int& value) = 0;
  virtual void next(float& value) = 0;
  virtual void next(Plane& value) = 0;
  virtual void next(Planes& value) = 0;
  virtual void next(Span<float>& value) = 0;
  virtual void next(Span<std::uint8_t>& value) = 0;
};

class Registry {
 public:
  using Kernel = std::function<double(Arguments&)>;

  template <class Result, class... Parameters>
  void add(const char* name, Result (*kernel)(Parameters...)) {
    kernels[name] = [kernel](Arguments& arguments) -> double {
      std::tuple<std::decay_t<Parameters>...> values;
      std::apply([&](auto&... value) { (arguments.next(value), ...); }, values);
      if constexpr (std::is_void_v<Result>) {
        std::apply(kernel, values);
        return 0;
      } else {
        return std::apply(kernel, values);
      }
    };
  }

  std::map<std::string, Kernel> kernels;
};

}  // namespace unsmear
