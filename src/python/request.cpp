#include "python/request.hpp"

#include <pybind11/stl.h>

#include "cosplit/error.hpp"
#include "io/system/hash.hpp"
#include "job/data/lent_array.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "python/own_model.hpp"

namespace cosplit::python {
namespace {

template <class Object>
Object objectAt(py::handle address) {
  auto* object = static_cast<Object>(PyLong_AsVoidPtr(address.ptr()));
  if (object == nullptr) throw InputError("a petsc4py object is empty, or has been destroyed");
  return object;
}

PetscInt asIndex(py::ssize_t size) {
  if (size <= std::numeric_limits<PetscInt>::max()) return static_cast<PetscInt>(size);
  throw InputError(std::to_string(size) + " values are more than this PETSc can index");
}

}  // namespace

Matrix matrixOf(py::handle given) {
  if (py::isinstance<py::int_>(given)) return Matrix::share(objectAt<Mat>(given));
  Matrix matrix;
  if (py::isinstance<py::buffer>(given)) {
    const ArrayView<double> dense(given);
    asIndex(dense.size());
    check(MatCreateSeqDense(PETSC_COMM_SELF, asIndex(dense.extent(0)), asIndex(dense.extent(1)),
                            dense.data(), matrix.receive()));
    return matrix;
  }
  using Indices = ArrayView<PetscInt>;
  const auto [rows, columns, starts, places, values] = std::make_from_tuple<
      std::tuple<py::ssize_t, py::ssize_t, Indices, Indices, ArrayView<double>>>(
      given.cast<std::tuple<py::ssize_t, py::ssize_t, py::handle, py::handle, py::handle>>());
  asIndex(values.size());
  check(MatCreate(PETSC_COMM_SELF, matrix.receive()));
  check(MatSetSizes(matrix, asIndex(rows), asIndex(columns), asIndex(rows), asIndex(columns)));
  check(MatSetType(matrix, MATSEQAIJ));
  check(MatSeqAIJSetPreallocationCSR(matrix, starts.data(), places.data(), values.data()));
  return matrix;
}

void requireAlike(MPI_Comm comm, const std::string& text) {
  if (sameOver(comm, text)) return;
  throw InputError(
      "the ranks were given different arrays or options; each needs the same whole arrays, or else "
      "pass petsc4py vectors");
}

MPI_Comm commOfRequest(py::handle request) {
  if (const py::object comm = request.attr("comm"); !comm.is_none())
    return MPI_Comm_f2c(comm.cast<MPI_Fint>());
  const py::object vector = request.attr("vector");
  return vector.is_none() ? MPI_COMM_SELF : commOf(objectAt<Vec>(vector));
}

Request::Request(Call& call, py::handle request)
    : comm(commOfRequest(request)), distributed(!request.attr("vector").is_none()) {
  const auto read = [&] {
    readOptions(request);
    readArrays(request);
  };
  if (sizeOf(comm) == 1) {
    read();
  } else {
    agree(comm, read);
    requireAlike(comm, contents_);
  }
  if (const py::object model = request.attr("model"); !model.is_none())
    spec.model = ownModelOf(call, model, distributed ? spec.input.values : nullptr);
}

void Request::readOptions(py::handle request) {
  for (const auto& [key, value] : request.attr("options").cast<py::dict>()) {
    const auto name = key.cast<std::string>();
    const auto text = value.cast<std::string>();
    spec.set(name, text);
    if (sizeOf(comm) > 1) contents_ += hashOf(name) + hashOf(text);
  }
}

void Request::readArrays(py::handle request) {
  for (const auto& [name, given] : request.attr("arrays").cast<py::dict>()) {
    ArraySpec& array = arrayNamed(spec, name.cast<std::string>());
    py::object values;
    std::tie(values, array.extents, array.names, array.kind) =
        given.cast<std::tuple<py::object, Extents, std::vector<std::string>, std::string>>();
    for (const std::int64_t extent : array.extents) contents_ += std::to_string(extent) + ' ';
    if (py::isinstance<py::int_>(values)) {
      array.values = objectAt<Vec>(values);
      int relation = MPI_UNEQUAL;
      check(MPI_Comm_compare(comm, commOf(array.values), &relation));
      if (sizeOf(commOf(array.values)) > 1 && relation != MPI_IDENT && relation != MPI_CONGRUENT)
        throw InputError("a petsc4py vector lies on other ranks than those of comm");
      continue;
    }
    const auto own = ArrayView<double>(values);
    if (sizeOf(comm) > 1) contents_ += hashOfValues(values);
    array.values = vectors_.emplace_back(
        viewOf(PETSC_COMM_SELF, {own.data(), static_cast<std::size_t>(asIndex(own.size()))}));
  }
  for (const auto& [name, given] : request.attr("matrices").cast<py::dict>()) {
    if (sizeOf(comm) > 1) contents_ += hashOfValues(given);
    matrixNamed(spec, name.cast<std::string>()).values = matrices_.emplace_back(matrixOf(given));
  }
}

}  // namespace cosplit::python
