#include "tools/io/matlab.hpp"

#include <matio.h>

#include <cstdint>
#include <memory>

#include "tools/io/archive.hpp"
#include "tools/io/file.hpp"
#include "tools/io/matlab_framing.hpp"
#include "tools/io/sparse_table.hpp"

namespace slackness::io {
namespace {

using Variable = std::unique_ptr<matvar_t, void (*)(matvar_t*)>;

// matio returns what it could read of a damaged file, and says so only in its log.
thread_local std::string first_complaint;

void note_complaint(int level, char* message) {
  if (level <= (MATIO_LOG_LEVEL_WARNING) && first_complaint.empty())
    first_complaint = printable(message);
}

void require_undamaged(bool whole) {
  if (!whole || !first_complaint.empty())
    throw std::invalid_argument("this is not a .mat file, or it is damaged" +
                                (first_complaint.empty() ? "" : ": " + first_complaint));
}

template <class Stored>
double stored_at(const void* values, std::size_t k) {
  return static_cast<double>(static_cast<const Stored*>(values)[k]);
}

double number_at(const matvar_t& variable, const void* values, std::size_t k) {
  switch (variable.data_type) {
    case MAT_T_DOUBLE:
      return stored_at<double>(values, k);
    case MAT_T_SINGLE:
      return stored_at<float>(values, k);
    case MAT_T_INT8:
      return stored_at<std::int8_t>(values, k);
    case MAT_T_UINT8:
      return stored_at<std::uint8_t>(values, k);
    case MAT_T_INT16:
      return stored_at<std::int16_t>(values, k);
    case MAT_T_UINT16:
      return stored_at<std::uint16_t>(values, k);
    case MAT_T_INT32:
      return stored_at<std::int32_t>(values, k);
    case MAT_T_UINT32:
      return stored_at<std::uint32_t>(values, k);
    case MAT_T_INT64:
      return stored_at<std::int64_t>(values, k);
    case MAT_T_UINT64:
      return stored_at<std::uint64_t>(values, k);
    default:
      throw std::invalid_argument(excerpt(variable.name) + " does not hold numbers");
  }
}

Table sparse_table_of(const matvar_t& variable, const Shape& shape) {
  check_sparse_shape(shape);
  const auto* const matrix = static_cast<const mat_sparse_t*>(variable.data);
  require_undamaged(matrix != nullptr && matrix->jc != nullptr && matrix->njc == shape[1] + 1);
  std::vector<Entry> entries;
  for (std::size_t column = 0, k = 0; column < shape[1]; ++column) {
    for (; k < matrix->jc[column + 1]; ++k) {
      require_undamaged(k < matrix->nir && k < matrix->ndata && matrix->ir[k] < shape[0]);
      entries.push_back({matrix->ir[k] * shape[1] + column, number_at(variable, matrix->data, k)});
    }
  }
  return sparse_table(shape, std::move(entries));
}

Table table_of(const matvar_t& variable) {
  const Shape shape(variable.dims, variable.dims + variable.rank);
  if (variable.class_type == MAT_C_SPARSE) return sparse_table_of(variable, shape);
  Table table{shape, std::vector<double>(count_values(shape))};
  require_undamaged(table.values.empty() ||
                    (variable.data != nullptr &&
                     variable.nbytes == table.values.size() * Mat_SizeOf(variable.data_type)));
  for (std::size_t k = 0; k < table.values.size(); ++k)
    table.values[k] = number_at(variable, variable.data, fortran_index(k, shape));
  return table;
}

// From its header alone, before anything large is allocated.
void check_variable(const matvar_t& variable, std::size_t file_size) {
  const bool sparse = variable.class_type == MAT_C_SPARSE;
  if (variable.isComplex != 0 || variable.rank < 2 ||
      !(sparse || (variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64)))
    throw std::invalid_argument(excerpt(variable.name) + " is not an array of real numbers");
  double count = 1;
  for (int axis = 0; axis < variable.rank; ++axis)
    count *= static_cast<double>(variable.dims[axis]);
  if (!sparse && count > static_cast<double>(kMostExpansion * file_size))
    throw std::invalid_argument(excerpt(variable.name) +
                                " promises more values than the file holds");
}

}  // namespace

Dataset parse_matlab(std::string_view bytes,
                     const std::function<bool(const std::string&, std::size_t)>& wanted) {
  if (bytes.starts_with("# Created by Octave"))
    throw std::invalid_argument("this is Octave's text format; write it with save -v7");
  first_complaint.clear();
  require_undamaged(is_well_framed(bytes));
  const NamedCopy copy(bytes);  // matio opens only files
  Mat_LogInitFunc("matio", note_complaint);
  const std::unique_ptr<mat_t, int (*)(mat_t*)> file(Mat_Open(copy.path().c_str(), MAT_ACC_RDONLY),
                                                     Mat_Close);
  require_undamaged(file != nullptr);
  std::vector<Variable> variables;
  while (matvar_t* const next = Mat_VarReadNextInfo(file.get()))
    variables.emplace_back(next, Mat_VarFree);
  require_undamaged(!variables.empty());
  Dataset arrays;
  for (const Variable& variable : variables) {
    if (variable->name == nullptr || !wanted(variable->name, variables.size())) continue;
    check_variable(*variable, bytes.size());
    require_undamaged(Mat_VarReadDataAll(file.get(), variable.get()) == 0);
    arrays[variable->name] = table_of(*variable);
  }
  return arrays;
}

}  // namespace slackness::io
