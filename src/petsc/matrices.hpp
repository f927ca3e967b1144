// What the rest of the code asks of a Mat that has entries.
#pragma once

#include <functional>
#include <span>

#include "cosplit/handle.hpp"

namespace cosplit {

MPI_Comm commOf(Mat matrix);

/// A copy in PETSc's general sparse format.
Matrix sparseCopyOf(Mat matrix);

/// scale·M + shift·I
Matrix scaledAndShifted(Mat matrix, double scale, double shift);

/// M + sign·Mᵀ, halved.
Matrix symmetrised(Mat sparse, double sign = 1);

/// MᵀM
Matrix gramOf(Mat sparse);

/// The whole of a sparse matrix, on the ranks that want it. Collective.
Matrix gatheredIf(bool wanted, Mat sparse);

/// The number of stored entries, over all ranks.
double storedEntries(Mat matrix);

/// Stored entries per row; a guess for a shell.
double entriesPerRow(Mat matrix);

/// √(‖M‖₁·‖M‖∞), which is at least ‖M‖.
double normBound(Mat sparse);

using RowVisitor = std::function<void(PetscInt row, std::span<const PetscInt> columns,
                                      std::span<const double> values)>;

/// Visits this rank's rows in order.
void forEachRow(Mat matrix, const RowVisitor& visit);

}  // namespace cosplit
