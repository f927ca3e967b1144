#include "petsc/shell.hpp"

#include "petsc/failure.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

class FunctionMap final : public LinearMap {
 public:
  FunctionMap(Product forth, Product back) : forth_(std::move(forth)), back_(std::move(back)) {}

  void multiply(Vec x, Vec out) override { forth_(x, out); }
  void multiplyTransposed(Vec y, Vec out) override { back_(y, out); }

 private:
  Product forth_;
  Product back_;
};

LinearMap* mapOf(Mat shell) {
  LinearMap* map = nullptr;
  check(MatShellGetContext(shell, &map));
  return map;
}

PetscErrorCode multiply(Mat shell, Vec x, Vec out) {
  return guarded([&] { mapOf(shell)->multiply(x, out); });
}

PetscErrorCode multiplyTransposed(Mat shell, Vec y, Vec out) {
  return guarded([&] { mapOf(shell)->multiplyTransposed(y, out); });
}

PetscErrorCode destroy(Mat shell) {
  return guarded([&] { const std::unique_ptr<LinearMap> owned(mapOf(shell)); });
}

// PETSc takes operations as pointers to one type of function, and which type depends on its
// version.
template <class Generic, class Function>
void setOperation(PetscErrorCode (*set)(Mat, MatOperation, Generic), Mat shell,
                  MatOperation operation, Function* function) {
  check(set(shell, operation, reinterpret_cast<Generic>(reinterpret_cast<void (*)()>(function))));
}

}  // namespace

Matrix createShell(MPI_Comm comm, std::int64_t localRows, std::int64_t localColumns,
                   std::unique_ptr<LinearMap> map) {
  Matrix shell;
  check(MatCreateShell(comm, static_cast<PetscInt>(localRows), static_cast<PetscInt>(localColumns),
                       PETSC_DETERMINE, PETSC_DETERMINE, map.release(), shell.receive()));
  setOperation(MatShellSetOperation, shell, MATOP_DESTROY, destroy);
  setOperation(MatShellSetOperation, shell, MATOP_MULT, multiply);
  setOperation(MatShellSetOperation, shell, MATOP_MULT_TRANSPOSE, multiplyTransposed);
  return shell;
}

Matrix createShell(MPI_Comm comm, std::int64_t localRows, std::int64_t localColumns,
                   Product multiply, Product multiplyTransposed) {
  return createShell(
      comm, localRows, localColumns,
      std::make_unique<FunctionMap>(std::move(multiply), std::move(multiplyTransposed)));
}

Matrix createSquareShell(Vec model, const Product& multiply) {
  const std::int64_t size = ownedRange(model).size();
  return createShell(commOf(model), size, size, multiply, multiply);
}

Matrix productOf(Mat left, Mat right) {
  PetscInt rows = 0;
  PetscInt columns = 0;
  check(MatGetLocalSize(left, &rows, nullptr));
  check(MatGetLocalSize(right, nullptr, &columns));
  const auto both =
      std::make_shared<std::pair<Matrix, Matrix>>(Matrix::share(left), Matrix::share(right));
  return createShell(
      PetscObjectComm(reinterpret_cast<PetscObject>(left)), rows, columns,
      [both](Vec x, Vec out) { check(MatMult(both->first, imageUnder(both->second, x), out)); },
      [both](Vec y, Vec out) {
        check(MatMultTranspose(both->second, adjointImage(both->first, y), out));
      });
}

Vector imageUnder(Mat map, Vec x, Vec bias) {
  if (map == nullptr && bias == nullptr) return Vector::share(x);
  Vector image = map != nullptr ? createImage(map) : copyOf(x);
  if (map != nullptr) check(MatMult(map, x, image));
  if (bias != nullptr) combine(image, 1, image, 1, bias);
  return image;
}

Vector adjointImage(Mat map, Vec y) {
  if (map == nullptr) return copyOf(y);
  Vector back = createArgument(map);
  check(MatMultTranspose(map, y, back));
  return back;
}

bool isShell(Mat matrix) {
  PetscBool hasRows = PETSC_FALSE;
  check(MatHasOperation(matrix, MATOP_GET_ROW, &hasRows));
  return hasRows == PETSC_FALSE;
}

Vector createImage(Mat matrix) {
  Vector image;
  check(MatCreateVecs(matrix, nullptr, image.receive()));
  return image;
}

Vector createArgument(Mat matrix) {
  Vector argument;
  check(MatCreateVecs(matrix, argument.receive(), nullptr));
  return argument;
}

}  // namespace cosplit
