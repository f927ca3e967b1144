// What is amiss with the kernel of a blur, a sentence each, with the remedy.
#pragma once

#include <string>
#include <vector>

#include "io/arrangement.hpp"
#include "operators/kernel.hpp"

namespace cosplit {

bool sumsToNothing(const Kernel& kernel);

std::vector<std::string> doubtsAbout(const Kernel& kernel);

/// Empty unless both files state the size of their voxels in a known unit, and those differ.
std::string doubtAboutVoxels(const Arrangement& kernel, const Arrangement& data);

}  // namespace cosplit
