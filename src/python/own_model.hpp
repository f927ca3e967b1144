#pragma once

#include "cosplit/job_spec.hpp"
#include "python/call.hpp"

namespace cosplit::python {

/// The equation A(x) + B(x) [+ C(x)] = z, with the terms that `model` of terms.py gives for each
/// penalty. With `vector`, which is z, callbacks see this rank's entries in its layout; without,
/// all entries. `call` and `model` must outlive it.
OwnModel ownModelOf(Call& call, py::handle model, Vec vector);

}  // namespace cosplit::python
