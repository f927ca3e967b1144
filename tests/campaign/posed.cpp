#include "posed.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace campaign {

using namespace cosplit;

namespace {

Shape shapeOf(std::size_t rows, std::size_t columns, std::size_t channels, std::size_t slices = 1) {
  return {static_cast<std::int64_t>(rows), static_cast<std::int64_t>(columns),
          static_cast<std::int64_t>(channels), static_cast<std::int64_t>(slices)};
}

}  // namespace

Posed::Posed(const Case& problem) {
  spec.input.values = hold(problem.data);
  spec.output.historyEvery = 0;
  if (problem.kind == Kind::equation) {
    spec.problem = ProblemKind::equation;
    spec.equation.a.values = hold(problem.blocksOfA);
    spec.equation.b.values = hold(problem.blocksOfB);
    return;
  }
  const bool matrix = problem.kind == Kind::sparse || problem.kind == Kind::dense;
  spec.input.shape = matrix
                         ? shapeOf(problem.forward.rows, 1, problem.channels)
                         : shapeOf(problem.rows, problem.columns, problem.channels, problem.slices);
  spec.spacing = problem.spacing;
  spec.grid = {{problem.chi}, {problem.mu}};
  spec.fit.masksGaps = problem.hasGaps();
  if (!problem.weights.empty()) spec.weights.values = hold(problem.weights);
  if (!problem.positions.empty()) spec.positions.values = hold(problem.positions);
  spec.prior.epsilon = problem.epsilon;
  spec.prior.primalDual = problem.primalDual;
  spec.set("couple", problem.couple);
  if (problem.prior != "tv") spec.prior.name = problem.prior;
  if (problem.prior == "matrix") spec.prior.matrix.values = hold(std::vector{problem.transform});
  if (problem.kind == Kind::identity && problem.wavelet.empty() && problem.ridge == 0) return;

  spec.problem = ProblemKind::restore;
  spec.fit.ridge = problem.ridge;
  spec.fit.shape = shapeOf(problem.rows, problem.columns, 1, problem.slices);
  if (problem.prior == "tv")
    spec.prior.kind = problem.wavelet.empty() ? Prior::totalVariation : Prior::wavelet;
  if (!problem.wavelet.empty()) spec.prior.wavelet = problem.wavelet;
  spec.prior.levelWeights = problem.levelWeights;
  const Dense& kernel = problem.kernel;
  if (problem.kind == Kind::blur)
    spec.fit.forward = Blur{{.values = hold(kernel.entries),
                             .shape = shapeOf(kernel.rows / problem.kernelSlices, kernel.columns, 1,
                                              problem.kernelSlices)}};
  if (problem.kind == Kind::sparse)
    spec.fit.forward = MatrixSpec{.values = hold(std::vector{problem.forward})};
  if (problem.kind == Kind::dense) spec.fit.forward = MatrixSpec{save(problem.forward)};
}

Posed::~Posed() {
  if (!file_.empty()) unlink(file_.c_str());
}

Vec Posed::hold(const Values& values) {
  Vector& vector = vectors_.emplace_back();
  check(VecCreateSeq(PETSC_COMM_SELF, static_cast<PetscInt>(values.size()), vector.receive()));
  std::ranges::copy(values, Writing(vector).begin());
  return vector;
}

Mat Posed::hold(const std::vector<Dense>& blocks) {
  const auto rows = static_cast<PetscInt>(blocks.front().rows);
  const auto columns = static_cast<PetscInt>(blocks.front().columns);
  const auto count = static_cast<PetscInt>(blocks.size());
  Matrix& matrix = matrices_.emplace_back();
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, count * rows, count * columns, columns, nullptr,
                        matrix.receive()));
  for (PetscInt block = 0; block < count; ++block) {
    PetscInt place = 0;
    for (const double entry : blocks[static_cast<std::size_t>(block)].entries) {
      check(MatSetValue(matrix, block * rows + place / columns, block * columns + place % columns,
                        entry, INSERT_VALUES));
      ++place;
    }
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

// Only a file gives a dense operator. Each rank writes a copy of its own.
std::string Posed::save(const Dense& matrix) {
  static int saved = 0;
  file_ = std::filesystem::temp_directory_path() /
          ("cosplit-campaign-" + std::to_string(getpid()) + "-" + std::to_string(saved++) + ".mtx");
  std::ofstream file(file_);
  file.precision(17);
  file << "%%MatrixMarket matrix array real general\n"
       << matrix.rows << ' ' << matrix.columns << '\n';
  for (std::size_t k = 0; k < matrix.entries.size(); ++k)
    file << matrix.at(k % matrix.rows, k / matrix.rows) << '\n';
  return file_;
}

Values gathered(Vec vector) {
  Handle<VecScatter, VecScatterDestroy> scatter;
  Vector whole;
  check(VecScatterCreateToAll(vector, scatter.receive(), whole.receive()));
  check(VecScatterBegin(scatter, vector, whole, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(scatter, vector, whole, INSERT_VALUES, SCATTER_FORWARD));
  const Reading values(whole);
  return {values.begin(), values.end()};
}

}  // namespace campaign
