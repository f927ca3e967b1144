// The room that a sweep takes on disk, checkpoints aside.
#pragma once

#include "io/result/header.hpp"
#include "store/store.hpp"

namespace cosplit {

/// The further bytes at the peak of a run that computes that many points, and then perhaps merges.
double diskFor(const Header& header, std::size_t points, bool merges);

/// Throws InputError if the store's file system lacks `bytes`. If the run `replaces` what is
/// stored, that counts as free.
void requireDisk(const Store& store, double bytes, bool replaces);

}  // namespace cosplit
