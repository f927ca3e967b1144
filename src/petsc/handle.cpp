#include "cosplit/handle.hpp"

#include "petsc/vectors.hpp"

namespace cosplit {

Vector duplicate(Vec model) {
  Vector copy;
  check(VecDuplicate(model, copy.receive()));
  return copy;
}

Reading::Reading(Vec vector) : vector_(vector) {
  const double* entries = nullptr;
  check(VecGetArrayRead(vector, &entries));
  span::operator=({entries, localSizeOf(vector)});
}

Reading::~Reading() {
  const double* entries = data();
  static_cast<void>(VecRestoreArrayRead(vector_, &entries));
}

Writing::Writing(Vec vector) : vector_(vector) {
  double* entries = nullptr;
  check(VecGetArray(vector, &entries));
  span::operator=({entries, localSizeOf(vector)});
}

Writing::~Writing() {
  double* entries = data();
  static_cast<void>(VecRestoreArray(vector_, &entries));
}

}  // namespace cosplit
