#include "tools/io/fclib.hpp"

#include <hdf5.h>

#include <cmath>

#include "slackness/model.hpp"

namespace slackness::io {
namespace {

using Numbers = std::vector<double>;

struct Handle {
  hid_t id;

  explicit Handle(hid_t opened) : id(opened) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (id >= 0) H5Idec_ref(id);
  }
};

hid_t open_in_memory(std::string_view bytes) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // it would print its whole stack
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_core(access.id, 1 << 16, false);
  // The library copies the image.
  if (bytes.empty() ||
      H5Pset_file_image(access.id, const_cast<char*>(bytes.data()), bytes.size()) < 0)
    return -1;
  // The name must not be that of a file.
  return H5Fopen("/dev/null/image", H5F_ACC_RDONLY, access.id);
}

class File {
 public:
  explicit File(std::string_view bytes) : file_(open_in_memory(bytes)) {
    if (file_.id < 0) throw std::invalid_argument("this is not an HDF5 file, or it is damaged");
    if (!has("/fclib_local"))
      throw std::invalid_argument(
          has("/fclib_global") ? "this is a global FCLIB problem, and only local ones can be read"
                               : "this HDF5 file has no group fclib_local");
    if (has("/fclib_local/V"))
      throw std::invalid_argument(
          "this FCLIB problem has the bilateral part V, which cannot be read");
  }

  // The first `count` entries of a dataset that may have some more.
  Numbers numbers(const std::string& name, std::size_t count, std::size_t most) const {
    const Handle dataset(H5Dopen2(file_.id, ("/fclib_local/" + name).c_str(), H5P_DEFAULT));
    if (dataset.id < 0) throw std::invalid_argument("the dataset " + name + " is missing");
    const Handle space(H5Dget_space(dataset.id));
    const auto length = static_cast<std::size_t>(H5Sget_simple_extent_npoints(space.id));
    if (length < count || length > most)
      throw std::invalid_argument(name + " has " + std::to_string(length) + " values instead of " +
                                  std::to_string(count));
    Numbers values(length);
    if (length > 0 &&
        H5Dread(dataset.id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
      throw std::invalid_argument(name + " does not hold numbers, or is damaged");
    values.resize(count);
    return values;
  }

  double number(const std::string& name) const { return numbers(name, 1, 1).front(); }

 private:
  bool has(const char* name) const { return H5Lexists(file_.id, name, H5P_DEFAULT) > 0; }

  Handle file_;
};

std::size_t whole(double value, const std::string& name, std::size_t lowest, std::size_t highest) {
  if (!(value >= static_cast<double>(lowest) && value <= static_cast<double>(highest)) ||
      value != std::floor(value))
    throw std::invalid_argument(name + " holds a value that is not a whole number from " +
                                std::to_string(lowest) + " to " + std::to_string(highest));
  return static_cast<std::size_t>(value);
}

// W/nz is -2 for compressed rows, -1 for compressed columns, or else the number
// of triplets, with rows in W/p and columns in W/i, as fclib.h has it. Repeated entries are added.
Table read_matrix(const File& file, std::size_t n, TripletRows rows) {
  const std::size_t most = 4 * n * n + 1024;
  const double layout = file.number("W/nz");
  const bool compressed = layout == -1 || layout == -2;
  const std::size_t triplets = compressed ? 0 : whole(layout, "W/nz", 0, most);
  const Numbers outer = file.numbers("W/p", compressed ? n + 1 : triplets, most);
  const std::size_t count = compressed ? whole(outer.back(), "W/p", 0, most) : triplets;
  const Numbers inner = file.numbers("W/i", count, most);
  const Numbers values = file.numbers("W/x", count, most);

  Table matrix{{n, n}, Numbers(n * n)};
  const auto add = [&](std::size_t k, std::size_t line) {
    const std::size_t across = whole(inner[k], "W/i", 0, n - 1);
    const bool by_columns = compressed ? layout == -1 : rows == TripletRows::in_i;
    matrix.values[by_columns ? across * n + line : line * n + across] += values[k];
  };
  for (std::size_t k = 0; k < triplets; ++k) add(k, whole(outer[k], "W/p", 0, n - 1));
  for (std::size_t line = 0, k = compressed ? whole(outer[0], "W/p", 0, 0) : 0;
       compressed && line < n; ++line)
    for (const std::size_t end = whole(outer[line + 1], "W/p", k, count); k < end; ++k)
      add(k, line);
  return matrix;
}

// But for the rounding of J H^-1 J'.
bool is_symmetric(const Numbers& matrix, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (std::abs(matrix[i * n + j] - matrix[j * n + i]) >
          1e-12 * std::sqrt(std::abs(matrix[i * n + i] * matrix[j * n + j])))
        return false;
  return true;
}

}  // namespace

bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF\r\n\x1a\n"); }

Dataset parse_fclib(std::string_view bytes, TripletRows rows, std::vector<std::string>* warnings) {
  const File file(bytes);
  if (file.number("spacedim") != 3)
    throw std::invalid_argument("spacedim is not 3, and only 3D friction can be solved");
  const std::size_t n = whole(file.number("W/m"), "W/m", 3, kMaxDenseSize);
  if (n % 3 != 0 || file.number("W/n") != static_cast<double>(n))
    throw std::invalid_argument("W must be square, with 3 rows for each contact");
  Table matrix = read_matrix(file, n, rows);
  if (warnings != nullptr && rows == TripletRows::unstated && file.number("W/nz") >= 0 &&
      !is_symmetric(matrix.values, n))
    warnings->emplace_back(
        "W is not symmetric, and its rows are taken from W/p as FCLIB specifies; some writers put "
        "them in W/i, so say which with --fclib-rows p or --fclib-rows i");
  return {{"M", std::move(matrix)},
          {"q", {{n}, file.numbers("vectors/q", n, n)}},
          {"mu", {{n / 3}, file.numbers("vectors/mu", n / 3, n / 3)}}};
}

}  // namespace slackness::io
