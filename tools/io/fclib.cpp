#include "tools/io/fclib.hpp"

#include <hdf5.h>

#include <algorithm>
#include <cmath>

#include "slackness/model.hpp"
#include "tools/io/mechanics.hpp"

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
    for (const char* const group : {"/fclib_global_rolling/", "/fclib_global/", "/fclib_local/"})
      if (H5Lexists(file_.id, group, H5P_DEFAULT) > 0) group_ = group;
    if (group_.empty())
      throw std::invalid_argument(
          "this HDF5 file has no group fclib_local, fclib_global or fclib_global_rolling");
  }

  bool is_local() const { return group_ == "/fclib_local/"; }
  bool rolls() const { return group_ == "/fclib_global_rolling/"; }
  bool has(const char* name) const {
    return H5Lexists(file_.id, (group_ + name).c_str(), H5P_DEFAULT) > 0;
  }

  // The first `count` entries of a dataset that may have some more.
  Numbers numbers(const std::string& name, std::size_t count, std::size_t most) const {
    const Handle dataset(H5Dopen2(file_.id, (group_ + name).c_str(), H5P_DEFAULT));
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

  Numbers vector(const std::string& name, std::size_t count) const {
    return numbers("vectors/" + name, count, count);
  }
  double number(const std::string& name) const { return numbers(name, 1, 1).front(); }

 private:
  Handle file_;
  std::string group_;
};

std::size_t whole(double value, const std::string& name, std::size_t lowest, std::size_t highest) {
  if (!(value >= static_cast<double>(lowest) && value <= static_cast<double>(highest)) ||
      value != std::floor(value))
    throw std::invalid_argument(name + " holds a value that is not a whole number from " +
                                std::to_string(lowest) + " to " + std::to_string(highest));
  return static_cast<std::size_t>(value);
}

class ProblemReader {
 public:
  ProblemReader(std::string_view bytes, TripletRows rows) : file_(bytes), rows_(rows) {}

  Dataset problem();
  // The name of a matrix whose triplets could be read in two ways that differ, or nothing.
  const std::string& doubtful() const { return doubtful_; }

 private:
  std::size_t size(const std::string& name, std::size_t lowest, std::size_t highest) const {
    return whole(file_.number(name), name, lowest, highest);
  }
  SparseMatrix matrix(const std::string& name, std::size_t height, std::size_t width);

  File file_;
  TripletRows rows_;
  std::string doubtful_;
};

// nz is -2 for compressed rows, -1 for compressed columns, or else the number of triplets, with
// rows in p and columns in i, as fclib.h has it. Repeated entries are added.
SparseMatrix ProblemReader::matrix(const std::string& name, std::size_t height, std::size_t width) {
  if (file_.number(name + "/m") != static_cast<double>(height) ||
      file_.number(name + "/n") != static_cast<double>(width))
    throw std::invalid_argument(name + " must have the shape " + describe({height, width}));
  const std::string p = name + "/p", i = name + "/i";
  const std::size_t most = 4 * std::min<std::size_t>(height * width, 1U << 24U) + 1024;
  const double layout = file_.number(name + "/nz");
  const bool compressed = layout == -1 || layout == -2;
  const std::size_t triplets = compressed ? 0 : whole(layout, name + "/nz", 0, most);
  const Numbers outer =
      file_.numbers(p, compressed ? (layout == -1 ? width : height) + 1 : triplets, most);
  const std::size_t count = compressed ? whole(outer.back(), p, 0, most) : triplets;
  const Numbers inner = file_.numbers(i, count, most);
  const Numbers values = file_.numbers(name + "/x", count, most);

  // An index that fits only the longer side shows how the whole file is written.
  if (rows_ == TripletRows::unstated && triplets > 0 && height != width) {
    const auto is_long = [&](double index) {
      return index >= static_cast<double>(std::min(height, width));
    };
    if (std::ranges::any_of(height > width ? outer : inner, is_long)) rows_ = TripletRows::in_p;
    if (std::ranges::any_of(height > width ? inner : outer, is_long)) rows_ = TripletRows::in_i;
  }
  const bool by_columns = compressed ? layout == -1 : rows_ == TripletRows::in_i;
  const std::size_t lines = by_columns ? width : height;
  SparseMatrix matrix{height, width};
  const auto add = [&](std::size_t k, std::size_t line) {
    const std::size_t across = whole(inner[k], i, 0, (by_columns ? height : width) - 1);
    matrix.add(by_columns ? across : line, by_columns ? line : across, values[k]);
  };
  for (std::size_t k = 0; k < triplets; ++k) add(k, whole(outer[k], p, 0, lines - 1));
  for (std::size_t line = 0, k = compressed ? whole(outer[0], p, 0, 0) : 0;
       compressed && line < lines; ++line)
    for (const std::size_t end = whole(outer[line + 1], p, k, count); k < end; ++k) add(k, line);
  if (rows_ == TripletRows::unstated && triplets > 0 && (height != width || !matrix.is_symmetric()))
    doubtful_ = name;
  return matrix;
}

// Equalities, with multipliers l, come after the contacts:
//
//   local:   u = W r + V l + q,         V' r + R l + s = 0
//   global:  M v = H r + G l + f,       u = H' v + w,   G' v + b = 0
Dataset ProblemReader::problem() {
  const bool local = file_.is_local();
  const double stated = file_.number("spacedim");
  if (stated != 3 && stated != (file_.rolls() ? 5 : 2))
    throw std::invalid_argument(file_.rolls() ? "spacedim is not 3 or 5"
                                              : "spacedim is not 2 or 3");
  const auto dimension = static_cast<std::size_t>(stated);
  const std::size_t n = size(local ? "W/m" : "H/n", dimension, kMaxDenseSize),
                    contacts = n / dimension;
  if (n % dimension != 0 || (local && file_.number("W/n") != static_cast<double>(n)))
    throw std::invalid_argument(std::string(local ? "W must be square, with " : "H must have ") +
                                std::to_string(dimension) + (local ? " rows" : " columns") +
                                " for each contact");
  const std::size_t equalities =
      file_.has(local ? "V" : "G") ? size(local ? "V/n" : "G/n", 0, kMaxDenseSize - n) : 0;
  Rows rows;
  rows.add_contacts(dimension, file_.vector("mu", contacts),
                    file_.rolls() ? file_.vector("mu_r", contacts) : Numbers{});
  rows.add_others(equalities, true);
  Numbers q = file_.vector(local ? "q" : "w", n);
  if (equalities > 0)
    std::ranges::copy(file_.vector(local ? "s" : "b", equalities), std::back_inserter(q));

  if (local) {
    SparseMatrix m{rows.size(), rows.size()};
    if (equalities > 0) {
      const SparseMatrix v = matrix("V", n, equalities);
      m.add(0, n, v);
      m.add(n, 0, v, true);
      m.add(n, n, matrix("R", equalities, equalities));
    }
    m.add(0, 0, matrix("W", n, n));
    return rows.local_problem(m, std::move(q));
  }
  const std::size_t dofs = size("M/m", 1, kMaxDofs);
  SparseMatrix jacobian{rows.size(), dofs};
  jacobian.add(0, 0, matrix("H", dofs, n), true);
  if (equalities > 0) jacobian.add(n, 0, matrix("G", dofs, equalities), true);
  return rows.global_problem(matrix("M", dofs, dofs), jacobian, file_.vector("f", dofs),
                             std::move(q));
}

}  // namespace

Dataset parse_fclib(std::string_view bytes, TripletRows rows, std::vector<std::string>* warnings) {
  ProblemReader reader(bytes, rows);
  Dataset arrays = reader.problem();
  if (const std::string& name = reader.doubtful(); warnings != nullptr && !name.empty())
    warnings->push_back(name + " is not symmetric, and its rows are taken from " + name +
                        "/p as FCLIB specifies; some writers put them in " + name +
                        "/i, so say which with --fclib-rows p or --fclib-rows i");
  return arrays;
}

}  // namespace slackness::io
