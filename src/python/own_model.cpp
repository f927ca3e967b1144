#include "python/own_model.hpp"

#include <fmt/format.h>
#include <pybind11/stl.h>

#include "cosplit/error.hpp"
#include "cosplit/terms.hpp"
#include "io/matrix_input.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "python/request.hpp"

namespace cosplit::python {
namespace {

// It may be copied and dropped without the interpreter's lock. Null for None.
using Shared = std::shared_ptr<py::object>;

Shared share(py::object object) {
  if (object.is_none()) return nullptr;
  return {new py::object(std::move(object)), [](py::object* held) {
            const PyGILState_STATE state = PyGILState_Ensure();
            delete held;
            PyGILState_Release(state);
          }};
}

struct Piece {
  explicit Piece(py::handle term)
      : source(share(term.attr("matrix"))),
        matrix(source ? matrixOf(*source) : Matrix()),
        apply(share(term.attr("apply"))),
        resolvent(share(term.attr("resolvent"))),
        value(share(term.attr("value"))),
        known{term.attr("cocoercivity").cast<std::optional<double>>(),
              term.attr("monotonicity").cast<std::optional<double>>()},
        gradient(term.attr("gradient").cast<bool>()) {}

  Shared source;
  Matrix matrix;
  Shared apply;
  Shared resolvent;
  Shared value;
  KnownConstants known;
  bool gradient;
};

class PythonModel final : public Model {
 public:
  PythonModel(Call& call, py::handle model, Vec side, bool local)
      : call_(call), model_(model), side_(Vector::share(side)), local_(local) {}

  [[nodiscard]] Problem at(Penalty penalty) const override {
    if (terms_.empty() || penalty.chi != penalty_.chi || penalty.mu != penalty_.mu)
      createTerms(penalty);
    const Vector start = duplicate(side_);
    const double alpha = terms_[0]->traits().cocoercivity;
    // A kink can make the solution 0, and then this is the only scale there is.
    const double size =
        terms_[1]->traits().cocoercivity == 0 && std::isfinite(alpha) ? alpha * norm(side_) : 0;
    if (size > 0) combine(start, alpha, side_, 0, side_);
    Summation sum;
    for (const std::shared_ptr<Term>& term : terms_) sum.add({term});
    const Traits& b = terms_[1]->traits();
    const bool skew = b.cocoercivity == 0 && b.solvesLinearSystem;
    Problem problem = terms_.size() == 3 || skew ? makeProblem(std::move(sum), start)
                                                 : makeProblem(terms_[0], terms_[1], start);
    if (size > 0) problem.spread = size;
    return problem;
  }

 private:
  // Proving the constants of a matrix takes a while, so the last terms are kept.
  void createTerms(Penalty penalty) const {
    std::vector<Piece> pieces;
    std::string matrices;
    call_.callBack(commOf(side_), [&] {
      for (const py::handle term : model_.attr("at")(penalty.chi, penalty.mu)) {
        pieces.emplace_back(term);
        if (pieces.back().source) matrices += hashOfValues(*pieces.back().source);
      }
    });
    requireAlike(commOf(side_), matrices);
    std::vector<std::shared_ptr<Term>> terms;
    for (const Piece& piece : pieces) {
      Vec side = terms.empty() ? Vec{side_} : nullptr;
      terms.push_back(piece.source ? makeTerm(spread(piece.matrix), side, piece.known)
                                   : makeTerm(callbacksOf(piece, side)));
    }
    terms_ = std::move(terms);
    penalty_ = penalty;
  }

  [[nodiscard]] Matrix spread(Mat matrix) const {
    PetscInt rows = 0;
    PetscInt columns = 0;
    check(MatGetSize(matrix, &rows, &columns));
    if (rows != sizeOf(side_) || columns != rows) {
      throw InputError(fmt::format(
          "a term's matrix is {}x{}; it must be square, with one row for each of the {} values",
          rows, columns, sizeOf(side_)));
    }
    if (isShell(matrix)) return Matrix::share(matrix);
    const std::int64_t own = ownedRange(side_).size();
    return MatrixInput(commOf(side_), matrix, "a term").assemble(own, own);
  }

  // Calls use(a copy of x for Python to keep).
  void show(Vec x, const std::function<void(const py::object&)>& use) const {
    const std::vector<double> all =
        local_ || sizeOf(commOf(x)) == 1 ? std::vector<double>() : whole(x);
    const Reading own(x);
    const std::span<const double> values = all.empty() ? std::span<const double>(own) : all;
    call_.callBack(commOf(x), [&] { use(copyToArray(values)); });
  }

  void take(const py::object& result, Vec out) const {
    const Writing own(out);
    std::copy_n(ArrayView<double>(result).data() + (local_ ? 0 : ownedRange(out).begin), own.size(),
                own.begin());
  }

  // The callbacks of T(x) − side, or of T(x) if `side` is null.
  [[nodiscard]] Callbacks callbacksOf(const Piece& piece, Vec side) const {
    Callbacks callbacks{.cocoercivity = piece.known.cocoercivity.value_or(0),
                        .monotonicity = piece.known.monotonicity.value_or(0),
                        .gradient = piece.gradient};
    if (piece.apply) {
      callbacks.apply = [this, side, apply = piece.apply](Vec x, Vec out) {
        show(x, [&](const py::object& values) { take((*apply)(values), out); });
        if (side != nullptr) combine(out, 1, out, -1, side);
      };
    }
    if (piece.resolvent) {
      callbacks.resolvent = [this, side, resolvent = piece.resolvent](double tau, Vec x, Vec out) {
        if (side != nullptr) combine(out, 1, x, tau, side);
        show(side != nullptr ? out : x,
             [&](const py::object& values) { take((*resolvent)(values, tau), out); });
      };
    }
    if (piece.value) {
      callbacks.value = [this, side, value = piece.value](Vec x) {
        double result = 0;
        show(x, [&](const py::object& values) { result = (*value)(values).cast<double>(); });
        return side != nullptr ? result - dot(side, x) : result;
      };
    }
    return callbacks;
  }

  Call& call_;
  py::handle model_;
  Vector side_;
  bool local_;
  mutable Penalty penalty_;
  mutable std::vector<std::shared_ptr<Term>> terms_;
};

}  // namespace

OwnModel ownModelOf(Call& call, py::handle model, Vec vector) {
  return {
      model.attr("name").cast<std::string>(), [&call, model, vector](const Array& data) {
        if (vector != nullptr && sizeOf(commOf(vector)) != sizeOf(commOf(data.values)))
          throw InputError(
              "callbacks on petsc4py vectors need all ranks on each point; raise -ranks_per_job");
        return std::make_shared<PythonModel>(
            call, model, vector != nullptr ? vector : Vec{data.values}, vector != nullptr);
      }};
}

}  // namespace cosplit::python
