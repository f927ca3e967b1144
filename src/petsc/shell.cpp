#include "petsc/shell.hpp"

#include "petsc/failure.hpp"
#include "petsc/matrices.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

struct Products {
  Product multiply;
  Product multiplyTransposed;
};

Products* productsOf(Mat shell) {
  Products* products = nullptr;
  check(MatShellGetContext(shell, &products));
  return products;
}

PetscErrorCode onMultiply(Mat shell, Vec x, Vec out) {
  return guarded([&] { productsOf(shell)->multiply(x, out); });
}

PetscErrorCode onMultiplyTransposed(Mat shell, Vec y, Vec out) {
  return guarded([&] { productsOf(shell)->multiplyTransposed(y, out); });
}

PetscErrorCode onDestroy(Mat shell) {
  return guarded([&] { const std::unique_ptr<Products> owned(productsOf(shell)); });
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
                   Product multiply, Product multiplyTransposed) {
  auto products =
      std::make_unique<Products>(Products{std::move(multiply), std::move(multiplyTransposed)});
  Matrix shell;
  check(MatCreateShell(comm, static_cast<PetscInt>(localRows), static_cast<PetscInt>(localColumns),
                       PETSC_DETERMINE, PETSC_DETERMINE, products.release(), shell.receive()));
  setOperation(MatShellSetOperation, shell, MATOP_DESTROY, onDestroy);
  setOperation(MatShellSetOperation, shell, MATOP_MULT, onMultiply);
  setOperation(MatShellSetOperation, shell, MATOP_MULT_TRANSPOSE, onMultiplyTransposed);
  return shell;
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
      commOf(left), rows, columns,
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
