// Models and batches, from what Python has already shaped.
#pragma once

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>

#include "python/src/bindings.hpp"
#include "slackness/batch.hpp"
#include "slackness/model.hpp"

namespace slackness::python {

template <class Enum>
Enum choose(const std::string& name, const char* what, Enum last) {
  std::string known;
  for (int code = 0; code <= static_cast<int>(last); ++code) {
    if (to_string(static_cast<Enum>(code)) == name) return static_cast<Enum>(code);
    known += (code > 0 ? ", " : "") + std::string(to_string(static_cast<Enum>(code)));
  }
  throw std::invalid_argument("there is no " + std::string(what) + " '" + name + "'; choose from " +
                              known);
}

// The memory of a contiguous NumPy array. This is several times quicker than asking for its type,
// which the Python side has settled.
inline std::span<std::byte> bytes_of(nb::handle array, std::size_t item_size) {
  Py_buffer buffer;
  if (PyObject_GetBuffer(array.ptr(), &buffer, PyBUF_SIMPLE) != 0) throw nb::python_error();
  const std::span bytes(static_cast<std::byte*>(buffer.buf), static_cast<std::size_t>(buffer.len));
  const bool fits = static_cast<std::size_t>(buffer.itemsize) == item_size;
  PyBuffer_Release(&buffer);
  if (!fits) throw nb::type_error("the arrays differ in type");
  return bytes;
}

template <class Number>
Array<Number> view(nb::handle value) {
  if (!PyObject_CheckBuffer(value.ptr())) {
    const AnyArray array = device_array_of(value);
    if (array.dtype() != nb::dtype<Number>()) throw nb::type_error("the arrays differ in type");
    return {static_cast<Number*>(const_cast<void*>(array.data())), array.size()};
  }
  const std::span<std::byte> bytes = bytes_of(value, sizeof(Number));
  return {reinterpret_cast<Number*>(bytes.data()), bytes.size() / sizeof(Number)};
}

inline std::span<const int> whole_numbers(nb::handle value) {
  const Array<int> numbers = view<int>(value);
  return {numbers.data(), numbers.size()};
}

// A pattern is a tuple of its members.
template <class Real>
void gather_structure(std::string_view name, nb::handle value, Batch<Real>& batch) {
  if (name == "sizes") batch.sizes = whole_numbers(value);
  if (name == "contacts") batch.contacts = whole_numbers(value);
  if (name == "kinds") {
    const std::span<std::byte> bytes = bytes_of(value, sizeof(RowKind));
    batch.kinds = {reinterpret_cast<const RowKind*>(bytes.data()), bytes.size()};
  }
  if (name.ends_with("_pattern")) {
    const SparsityPattern pattern{whole_numbers(value[0]), whole_numbers(value[1]),
                                  nb::cast<int>(value[2])};
    (name[0] == 'M'   ? batch.M_pattern
     : name[0] == 'H' ? batch.H_pattern
                      : batch.J_pattern) = pattern;
  }
}

// A Batch or Derivatives. The dictionary keeps the memory alive.
template <template <class> class Arrays, class Real>
Arrays<Real> gather(const nb::dict& given) {
  using All = Arrays<Real>;
  constexpr std::pair<std::string_view, Array<Real> All::*> kFields[] = {
      {"M", &All::M},         {"q", &All::q},
      {"mu", &All::mu},       {"params", &All::params},
      {"lower", &All::lower}, {"upper", &All::upper},
      {"x", &All::x},         {"H", &All::H},
      {"J", &All::J},         {"compliance", &All::compliance}};
  All arrays;
  for (const auto [key, value] : given) {
    const std::string_view name = nb::borrow<nb::str>(key).c_str();
    for (const auto& [known, field] : kFields)
      if (name == known) arrays.*field = view<Real>(value);
    if constexpr (requires { arrays.sizes; }) gather_structure(name, value, arrays);
  }
  return arrays;
}

// Null if F is affine.
inline tape::SharedTape tape_in(nb::handle description) {
  const nb::object tape = description.attr("tape");
  return tape.is_none() ? nullptr : nb::cast<std::shared_ptr<tape::Tape>>(tape);
}

// From the Model of _problems.py. It has no GPU code.
template <class Real>
Model<Real> model_from(nb::handle description) {
  const auto number = [&](const char* name) { return nb::cast<int>(description.attr(name)); };
  const int n = number("n");
  if (const tape::SharedTape tape = tape_in(description)) return tape::model_of<Real>(tape);
  if (const nb::object matrix = description.attr("matrix"); !matrix.is_none()) {
    const Array<Real> values = view<Real>(matrix[2]);
    return sparse_model<Real>(n, whole_numbers(matrix[0]), whole_numbers(matrix[1]),
                              {values.data(), values.size()});
  }
  if (nb::cast<bool>(description.attr("tridiagonal"))) return tridiagonal_model<Real>(n);
  const auto law = nb::cast<std::string>(description.attr("law"));
  if (law.empty()) return friction_model<Real>(n, number("contacts"));
  return contact_model<Real>(
      n, {number("contacts"), number("dofs"), choose(law, "friction law", FrictionLaw::box)});
}

}  // namespace slackness::python
