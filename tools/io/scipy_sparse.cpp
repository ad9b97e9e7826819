#include "tools/io/scipy_sparse.hpp"

#include <algorithm>

#include "tools/io/npy.hpp"
#include "tools/io/sparse_table.hpp"

namespace slackness::io {
namespace {

const Member* member_named(const std::vector<Member>& members, const std::string& name) {
  const auto found = std::ranges::find_if(
      members, [&](const Member& member) { return member.path.filename() == name + ".npy"; });
  return found == members.end() ? nullptr : &*found;
}

class SparseArchive {
 public:
  explicit SparseArchive(const std::vector<Member>& members)
      : members_(members), data_(array("data")) {
    for (const double length : array("shape").values)
      shape_.push_back(index_below(length, kMostProblems + 1, "shape"));
    check_sparse_shape(shape_);
  }

  Table read() {
    const std::string format = parse_npy_text(bytes_of("format").view);
    if (format == "csr" || format == "csc" || format == "bsr")
      read_compressed(format == "csc");
    else if (format == "coo")
      read_coordinates();
    else if (format == "dia")
      read_diagonals();
    else
      throw std::invalid_argument("the sparse format " + excerpt(format) +
                                  " is unknown; save it as CSR");
    return sparse_table(shape_, std::move(entries_));
  }

 private:
  Bytes bytes_of(const std::string& name) const {
    const Member* const member = member_named(members_, name);
    if (member == nullptr) throw std::invalid_argument("the sparse matrix has no " + name);
    return member->load();
  }
  Table array(const std::string& name) const { return view_npy(bytes_of(name)).loaded(); }

  static void require(bool fits) {
    if (!fits) throw std::invalid_argument("the arrays of the sparse matrix differ in length");
  }

  void add(double row, double column, double value) {
    entries_.push_back({index_below(row, shape_[0], "a row index") * shape_[1] +
                            index_below(column, shape_[1], "a column index"),
                        value});
  }

  // BSR has a block in the place of each value.
  void read_compressed(bool by_columns) {
    const std::vector<double> starts = array("indptr").values, indices = array("indices").values;
    const std::size_t height = data_.shape.size() == 3 ? data_.shape[1] : 1;
    const std::size_t width = data_.shape.size() == 3 ? data_.shape[2] : 1;
    require(!starts.empty() && starts[0] == 0 && std::ranges::is_sorted(starts) &&
            height * width > 0 && (starts.size() - 1) * height == shape_[by_columns ? 1 : 0] &&
            data_.values.size() == indices.size() * height * width);
    for (std::size_t line = 0, k = 0; line + 1 < starts.size(); ++line) {
      for (const std::size_t end = index_below(starts[line + 1], indices.size() + 1, "indptr");
           k < end; ++k) {
        for (std::size_t at = 0; at < height * width; ++at) {
          const std::size_t outer = line * height + at / width;
          const double inner =
              indices[k] * static_cast<double>(width) + static_cast<double>(at % width);
          const double value = data_.values[k * height * width + at];
          by_columns ? add(inner, static_cast<double>(outer), value)
                     : add(static_cast<double>(outer), inner, value);
        }
      }
    }
  }

  void read_coordinates() {
    const std::vector<double> rows = array("row").values, columns = array("col").values;
    require(rows.size() == data_.values.size() && columns.size() == rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) add(rows[k], columns[k], data_.values[k]);
  }

  // Entry j of a diagonal is in column j. Those outside the matrix are padding.
  void read_diagonals() {
    const std::vector<double> offsets = array("offsets").values;
    require(data_.shape.size() == 2 && data_.shape[0] == offsets.size());
    for (std::size_t k = 0; k < offsets.size(); ++k) {
      for (std::size_t j = 0; j < std::min(data_.shape[1], shape_[1]); ++j) {
        const double row = static_cast<double>(j) - offsets[k];
        if (!(row < 0 || row >= static_cast<double>(shape_[0])))
          add(row, static_cast<double>(j), data_.values[k * data_.shape[1] + j]);
      }
    }
  }

  const std::vector<Member>& members_;
  Table data_;
  Shape shape_;
  std::vector<Entry> entries_;
};

}  // namespace

bool is_scipy_sparse(const std::vector<Member>& members) {
  return member_named(members, "format") != nullptr && member_named(members, "data") != nullptr;
}

Table parse_scipy_sparse(const std::vector<Member>& members) {
  return SparseArchive(members).read();
}

}  // namespace slackness::io
