// From what request.py has made of the arguments to a JobSpec.
#pragma once

#include <deque>

#include "cosplit/job_spec.hpp"
#include "python/arrays.hpp"
#include "python/call.hpp"

namespace cosplit::python {

/// A handle of petsc4py's, a dense array in Fortran order, or the shape and the arrays of CSR. It
/// borrows the values.
Matrix matrixOf(py::handle given);

/// Throws InputError unless all ranks have that text. Collective.
void requireAlike(MPI_Comm comm, const std::string& text);

/// That of mpi4py's handle `comm`; for None that of the data if it is a Vec, or else this process.
MPI_Comm commOfRequest(py::handle request);

/// It borrows the arrays of `request`. Collective.
class Request {
 public:
  Request(Call& call, py::handle request);

  MPI_Comm comm;
  JobSpec spec;
  /// Whether the data is a Vec, and not an array that each rank has whole.
  bool distributed = false;

 private:
  void readOptions(py::handle request);
  void readArrays(py::handle request);

  std::deque<Vector> vectors_;
  std::deque<Matrix> matrices_;
  /// Hashes of all that the ranks must have alike.
  std::string contents_;
};

}  // namespace cosplit::python
