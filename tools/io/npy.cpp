#include "tools/io/npy.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace slackness::io {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kMagic = "\x93NUMPY";

using Reader = double (*)(const char* bytes, bool swapped);

template <class Stored>
double read_number(const char* bytes, bool swapped) {
  std::array<char, sizeof(Stored)> ordered{};
  std::memcpy(ordered.data(), bytes, ordered.size());
  if (swapped) std::ranges::reverse(ordered);
  return static_cast<double>(std::bit_cast<Stored>(ordered));
}

double read_half(const char* bytes, bool swapped) {
  const auto bits = static_cast<int>(read_number<std::uint16_t>(bytes, swapped));
  const int exponent = (bits >> 10) & 31;
  const int fraction = bits & 1023;
  double size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
  return bits >= 32768 ? -size : size;
}

struct Type {
  std::string_view name;
  std::size_t width;
  Reader read;
};

constexpr Type kTypes[] = {
    {"f16", 16, read_number<long double>}, {"f8", 8, read_number<double>},
    {"f4", 4, read_number<float>},         {"f2", 2, read_half},
    {"i8", 8, read_number<std::int64_t>},  {"i4", 4, read_number<std::int32_t>},
    {"i2", 2, read_number<std::int16_t>},  {"i1", 1, read_number<std::int8_t>},
    {"u8", 8, read_number<std::uint64_t>}, {"u4", 4, read_number<std::uint32_t>},
    {"u2", 2, read_number<std::uint16_t>}, {"u1", 1, read_number<std::uint8_t>},
    {"b1", 1, read_number<std::uint8_t>},
};

std::string_view skip(std::string_view text, std::string_view letters) {
  return text.substr(std::min(text.find_first_not_of(letters), text.size()));
}

// The header is a Python dictionary. Returns it from the key's value on.
std::string_view value_of(std::string_view header, std::string_view key) {
  const std::size_t at = header.find(key);
  if (at == std::string_view::npos)
    throw std::invalid_argument("the .npy header has no '" + std::string(key) + "'");
  return skip(header.substr(at + key.size()), "'\": ");
}

Shape parse_shape(std::string_view whole) {
  constexpr std::size_t kMostAxes = 32;
  Shape shape;
  for (std::string_view text = skip(whole, "( "); !text.starts_with(')');) {
    std::size_t length = 0;
    const auto parsed = std::from_chars(text.data(), text.data() + text.size(), length);
    if (parsed.ec != std::errc() || shape.size() == kMostAxes)
      throw std::invalid_argument("the .npy header has the unusable shape " + excerpt(whole));
    shape.push_back(length);
    text = skip(text.substr(static_cast<std::size_t>(parsed.ptr - text.data())), "L, ");
  }
  return shape;
}

// Removes the header from `bytes` and returns it.
std::string_view take_header(std::string_view& bytes) {
  if (bytes.size() < 12 || !bytes.starts_with(kMagic))
    throw std::invalid_argument("this is not a .npy file; write it with numpy.save");
  const int version = static_cast<unsigned char>(bytes[6]);
  if (version < 1 || version > 3)
    throw std::invalid_argument(".npy version " + std::to_string(version) + " is unknown");
  const std::size_t start = version == 1 ? 10 : 12;
  const auto length = static_cast<std::size_t>(
      (version == 1 ? read_number<std::uint16_t> : read_number<std::uint32_t>)(&bytes[8], false));
  if (length > bytes.size() - start) throw std::invalid_argument("the file ends inside its header");
  const std::string_view header = bytes.substr(start, length);
  bytes.remove_prefix(start + length);
  return header;
}

struct Layout {
  const Type* type;
  bool swapped;
  bool fortran;
  Shape shape;
  std::size_t start;  // of the values
};

Layout read_layout(std::string_view beginning, std::size_t size) {
  std::string_view body = beginning;
  const std::string_view header = take_header(body);
  std::string_view name = value_of(header, "descr");
  name = name.substr(0, name.find_first_of("'\""));
  Layout layout{std::ranges::find(kTypes, skip(name, "<>|="), &Type::name), name.starts_with('>'),
                value_of(header, "fortran_order").starts_with("True"),
                parse_shape(value_of(header, "shape")), beginning.size() - body.size()};
  if (layout.type == std::end(kTypes))
    throw std::invalid_argument("the array has the type " + excerpt(name) +
                                "; save it as real numbers, such as float64");
  // Counted in floating point, which cannot wrap around.
  double count = 1;
  for (const std::size_t length : layout.shape)
    count = length == 0 ? 0 : count * static_cast<double>(length);
  const std::size_t available = (size - std::min(layout.start, size)) / layout.type->width;
  if (count != static_cast<double>(available))
    throw std::invalid_argument("the header promises the shape " + describe(layout.shape) +
                                ", but the file holds " + std::to_string(available) + " values");
  return layout;
}

}  // namespace

Table view_npy(const Bytes& bytes) {
  const Layout layout = read_layout(bytes.view, bytes.view.size());
  const auto reader = [bytes, layout](std::size_t first, std::span<double> out) {
    const char* const values = bytes.view.data() + layout.start;
    if (layout.type->name == "f8" && !layout.swapped && !layout.fortran) {
      std::copy_n(values + first * sizeof(double), out.size_bytes(),
                  reinterpret_cast<char*>(out.data()));
      return;
    }
    for (double& value : out) {
      const std::size_t place = layout.fortran ? fortran_index(first, layout.shape) : first;
      value = layout.type->read(values + layout.type->width * place, layout.swapped);
      ++first;
    }
  };
  return {layout.shape, {}, reader};
}

Table parse_npy(std::string_view bytes) { return view_npy({bytes}).loaded(); }

std::string parse_npy_text(std::string_view bytes) {
  take_header(bytes);
  std::string text(bytes);
  std::erase(text, '\0');  // the padding, and the rest of a wide character
  return text;
}

void check_npy(std::string_view beginning, std::size_t size) { read_layout(beginning, size); }

std::string npy_header(std::string_view type, const Shape& shape) {
  constexpr std::size_t kPrefix = 10;
  constexpr std::size_t kAlignment = 64;
  std::string text = "{'descr': '" + std::string(type) +
                     "', 'fortran_order': False, 'shape': " + describe(shape) + ", }";
  text.append(kAlignment - 1 - (kPrefix + text.size()) % kAlignment, ' ').push_back('\n');
  std::string header(kMagic);
  header.append({1, 0, static_cast<char>(text.size() % 256), static_cast<char>(text.size() / 256)});
  return header + text;
}

}  // namespace slackness::io
