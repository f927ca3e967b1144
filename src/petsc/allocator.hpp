#pragma once

namespace cosplit {

/// Makes PETSc put large arrays on huge pages. For programs, before PetscInitialize.
void useHugePagesInPetsc();

/// Open MPI's network libraries make malloc keep all that is freed, and the holes between vectors
/// that come and go then add a fifth to the peak. After MPI has started, this gives back blocks of
/// 32 MB or more.
void returnLargeBlocks();

}  // namespace cosplit
