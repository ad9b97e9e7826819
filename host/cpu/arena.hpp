// Aligned work space that lives as long as its owner. Pages that are never used cost nothing.
#pragma once

#include <cstddef>
#include <vector>

namespace slackness::host {

// Defined out of line, so that no instruction set's copy of std::vector can reach another.
class Arena {
 public:
  Arena();
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  // Zeroed, and on cache lines of its own.
  void* take_bytes(std::size_t bytes);

  template <class T>
  [[gnu::always_inline]] T* take(std::size_t count) {
    return static_cast<T*>(take_bytes(count * sizeof(T)));
  }

 private:
  std::vector<void*> blocks_;
};

}  // namespace slackness::host
