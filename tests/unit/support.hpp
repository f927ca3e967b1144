#pragma once

#include <random>
#include <string>
#include <vector>

#include "catch.hpp"
#include "cosplit/split.hpp"
#include "io/hdf5/id.hpp"
#include "io/system/file.hpp"
#include "operators/forward.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/limits.hpp"

namespace cosplit::test {

using Values = std::vector<double>;

inline const std::vector<std::string> signalSolvers{"ea",  "fbs", "fbs2", "fbs3",
                                                    "prs", "drs", "lprs"};

/// Whole rows of `rowSize` values, spread evenly.
Vector distribute(const Values& values, MPI_Comm comm = PETSC_COMM_WORLD, std::int64_t rowSize = 1);
/// Cut at seeded places, so that ranks get odd shares and some get none.
Vector distributeUnevenly(const Values& values, std::mt19937& random);

Values randomValues(std::size_t count, std::mt19937& random);
/// Steps of random length and height, with noise.
Values noisySteps(std::size_t count, std::mt19937& random);
double logUniform(double least, double most, std::mt19937& random);

double normOf(const Values& values);
double distanceBetween(const Values& first, const Values& second);
double largestDifference(const Values& first, const Values& second);

/// A dataset of golden/cases.h5.
Values golden(const std::string& dataset);
double goldenAttribute(const std::string& group, const char* name);

/// ⟨Ax, y⟩ = ⟨x, Aᵀy⟩ for seeded x and y.
void checkAdjoint(Mat matrix);
/// Its adjoint, its spectrum, its Gram product and its solve agree with its matrix.
void checkForward(Forward& forward);
/// A·values, on every rank.
Values multiply(Mat matrix, const Values& values);

// Matrices as their entries, row by row.

Matrix sparseMatrix(const Values& entries, std::int64_t columns,
                    std::int64_t localColumns = PETSC_DECIDE);
Values product(const Values& matrix, const Values& x);
/// By Gaussian elimination in extended precision. The matrix must be monotone and regular.
Values solveDirectly(const Values& matrix, const Values& side);

struct Solved {
  Outcome outcome;
  Values solution;
  std::vector<Progress> history;
  Choice choice;
  bool fused = false;
};

struct Request {
  std::string solver = "auto";
  Tolerances tolerances{};
  bool fused = true;
  Schedule history = Schedule::never();
  Vec reference = nullptr;
  std::optional<double> tau{};
};

Split configured(Problem problem, const Request& request);
Solved solve(Problem problem, const Request& request);
std::vector<std::string> applicableTo(Problem problem);
void checkSameIterates(const Solved& found, const Solved& expected);

/// A folder that all ranks share, removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  Path operator/(const std::string& name) const { return folder_ / name; }

 private:
  Path folder_;
};

/// Puts options into PETSc's database for its own lifetime.
class WithOptions {
 public:
  explicit WithOptions(const std::string& options);
  WithOptions(const WithOptions&) = delete;
  WithOptions& operator=(const WithOptions&) = delete;
  ~WithOptions();

 private:
  PetscOptions options_ = nullptr;
};

}  // namespace cosplit::test
