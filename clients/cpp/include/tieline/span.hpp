// A view of the caller's array, for C++17, which has no std::span.
#pragma once

#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>

namespace tieline {

template <class T>
class Span {
 public:
  Span() = default;
  Span(T* data, std::size_t size) : data_(data), size_(size) {}

  // From a vector, an array or a std::span. A temporary is refused, because the view outlives it.
  template <class Container, class Pointer = decltype(std::data(std::declval<Container&>())),
            class = std::enable_if_t<std::is_convertible_v<Pointer, T*>>>
  Span(Container& values) : Span(std::data(values), std::size(values)) {}

  T* data() const noexcept { return data_; }
  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }

 private:
  T* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace tieline
