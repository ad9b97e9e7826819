// Zip archives, which is what .npz files are.
#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "tools/io/file.hpp"

namespace slackness::io {

// Deflate cannot do better than 1032 to 1, so only a false header or another method gets past this.
inline constexpr std::size_t kMostExpansion = 1100;
inline constexpr std::size_t kLargestMember = std::size_t{1} << 36U;

// A file in an archive or a folder.
struct Member {
  std::filesystem::path path;
  std::function<Bytes()> load;
};

inline bool is_archive(std::string_view bytes) {
  return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6");
}

// Throws FileError, as does `load`. A large member is unpacked to a temporary file.
std::vector<Member> list_archive(const std::filesystem::path& path, const Bytes& bytes);

}  // namespace slackness::io
