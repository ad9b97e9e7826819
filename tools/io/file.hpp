// Files in, mapped rather than read.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace slackness::io {

// Text is parsed into memory; .npy files are not, and have no limit.
inline constexpr std::size_t kLargestTextFile = std::size_t{1} << 31U;

struct Bytes {
  std::string_view view;
  std::shared_ptr<const void> owner{};  // keeps `view` valid
};

Bytes own(std::string bytes);

// Both throw FileError. `path` names the open file in messages.
Bytes map_file(const std::filesystem::path& path);
Bytes map_file(int descriptor, const std::filesystem::path& path);

std::string read_file(const std::filesystem::path& path);

// Closes a file.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept { std::swap(number_, other.number_); }
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }
  // False, with errno set, if not all of it could be written.
  bool write(std::string_view bytes) const;

 private:
  int number_ = -1;
};

// A temporary file with these bytes, for a library that wants a path.
class NamedCopy {
 public:
  explicit NamedCopy(std::string_view bytes);  // throws std::invalid_argument
  NamedCopy(const NamedCopy&) = delete;
  NamedCopy& operator=(const NamedCopy&) = delete;
  ~NamedCopy();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// What errno says.
std::string last_error();

}  // namespace slackness::io
