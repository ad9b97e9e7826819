// The layouts are those of MathWorks' "MAT-File Format".
#include "tools/io/matlab_framing.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>

#include "slackness/model.hpp"

namespace slackness::io {
namespace {

struct Framing {
  bool big_endian = false;

  // 0 beyond the end.
  std::uint64_t number(std::string_view bytes, std::size_t at, std::size_t width = 4) const {
    std::uint64_t value = 0;
    for (std::size_t k = 0; k < width && at + width <= bytes.size(); ++k)
      value =
          value << 8U | static_cast<unsigned char>(bytes[at + (big_endian ? k : width - 1 - k)]);
    return value;
  }

  // A header has the type's digits, the rows, the columns, whether it is complex, and the length of
  // the name. A sparse matrix is a table of triplets, whose last one holds its shape.
  bool version_4(std::string_view bytes) {
    constexpr std::size_t kHeader = 20;
    constexpr std::array<double, 10> kWidths = {8, 4, 4, 2, 2, 1};
    while (bytes.size() >= kHeader) {
      big_endian = Framing().number(bytes, 0) > 0xFFFF;
      const std::uint64_t type = number(bytes, 0), rows = number(bytes, 4);
      const std::size_t start = kHeader + number(bytes, 16);
      const double width = kWidths[type / 10 % 10] * (number(bytes, 12) == 0 ? 1 : 2);
      const double length =
          width * static_cast<double>(rows) * static_cast<double>(number(bytes, 8));
      if (width == 0 || static_cast<double>(start) + length > static_cast<double>(bytes.size()))
        return false;
      const double columns = std::bit_cast<double>(number(bytes, start + 16 * rows - 8, 8));
      if (type % 10 == 2 && !(width == 8 && length >= 24 && columns <= kMaxSparseSize))
        return false;
      bytes.remove_prefix(start + static_cast<std::size_t>(length));
    }
    return true;
  }

  // An element is a type, a length and that many bytes, or all three in eight. In an array of
  // numbers, each must hold whole numbers of its type, or else matio would lose its place.
  bool elements(std::string_view bytes, int depth, bool only_numbers = false) const {
    constexpr std::uint64_t kMatrix = 14, kCompressed = 15;
    constexpr std::array<std::size_t, 19> kWidths = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8,
                                                     0, 0, 8, 8, 0, 0, 1, 2, 4};
    constexpr int kDeepest = 64;  // of cells in cells
    while (bytes.size() >= 8) {
      const std::uint64_t type = number(bytes, 0) & 0xFFFFU, within = number(bytes, 0) >> 16U;
      const std::uint64_t length = within > 0 ? 0 : number(bytes, 4);
      if (length > bytes.size() - 8 || within > 4 || depth > kDeepest) return false;
      const std::string_view content = bytes.substr(8, length);
      const std::size_t width = type < kWidths.size() ? kWidths[type] : 0;
      if (type == kMatrix && within == 0 && !only_numbers) {
        if (!matrix(content, depth)) return false;
      } else if (type == kCompressed && within == 0 && depth == 0) {
        if (!elements(inflated(content), 1)) return false;
      } else if (length + within > 0) {
        // MATLAB ends a logical sparse matrix with bytes that it calls doubles.
        const bool is_last = length + 16 > bytes.size();
        if (width == 0 || ((length + within) % width != 0 && !is_last)) return false;
      }
      const std::size_t padded = type == kCompressed ? length : (length + 7) / 8 * 8;
      bytes.remove_prefix(std::min(8 + padded, bytes.size()));
    }
    return true;
  }

  // It begins with its flags and, unless it is an object, its dimensions and its name. Unless it is
  // sparse, or blank, each entry takes a byte.
  bool matrix(std::string_view bytes, int depth) const {
    constexpr std::uint64_t kInt8 = 1, kInt32 = 5, kUint32 = 6;                  // types
    constexpr std::uint64_t kText = 4, kSparse = 5, kUint64 = 15, kOpaque = 17;  // classes
    constexpr std::size_t kBlank = 1 << 16;
    if (bytes.empty()) return true;
    const std::uint64_t kind = number(bytes, 8) % 256, length = number(bytes, 20);
    if (number(bytes, 0) != kUint32 || number(bytes, 4) != 8) return false;
    if (!elements(bytes, depth + 1, kind >= kText && kind <= kUint64)) return false;
    if (kind == kOpaque) return true;
    std::size_t next = 16;
    const auto next_type = [&] {
      const std::uint64_t tag = number(bytes, next);
      next += 8 + (tag > 0xFFFF ? 0 : (number(bytes, next + 4) + 7) / 8 * 8);
      return tag & 0xFFFFU;
    };
    if (number(bytes, 16) != kInt32 || next_type() != kInt32 || next_type() != kInt8) return false;
    for (int indices = 0; indices < 2 && kind == kSparse; ++indices)  // of rows, and of columns
      if (const std::uint64_t type = next_type(); type != kInt32 && type != kUint32) return false;
    double count = 1;
    for (std::size_t at = 0; at < length; at += 4)
      count *= static_cast<double>(number(bytes, 24 + at));
    return kind == kSparse || count <= static_cast<double>(bytes.size() + kBlank);
  }

  // As far as it is undamaged. matio reports the rest.
  static std::string inflated(std::string_view packed) {
    std::string bytes;
    std::array<char, 1 << 16> block{};
    z_stream stream{};
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = static_cast<uInt>(packed.size());
    for (int state = inflateInit(&stream); state == Z_OK;) {
      stream.next_out = reinterpret_cast<Bytef*>(block.data());
      stream.avail_out = block.size();
      state = inflate(&stream, Z_NO_FLUSH);
      bytes.append(block.data(), block.size() - stream.avail_out);
    }
    inflateEnd(&stream);
    return bytes;
  }
};

}  // namespace

bool is_well_framed(std::string_view bytes) {
  constexpr std::size_t kHeader = 128;
  const std::string_view mark = bytes.size() < kHeader ? "" : bytes.substr(kHeader - 2, 2);
  const Framing framing{mark == "MI"};
  const std::uint64_t version =
      mark == "MI" || mark == "IM" ? framing.number(bytes, kHeader - 4, 2) : 0;
  if (version == 0x200) return true;  // HDF5
  return version == 0x100 ? framing.elements(bytes.substr(kHeader), 0) : Framing().version_4(bytes);
}

}  // namespace slackness::io
