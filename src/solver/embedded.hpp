#pragma once

#include "cosplit/method.hpp"

namespace cosplit {

/// The chosen method, taking and giving points of the problem even if the splitting has an
/// Embedding.
std::unique_ptr<Method> createMethod(const Splitting& splitting, const Choice& choice);

/// F at `y`, the method's last estimate. In an embedding, summands may see more than y holds.
double objectiveAt(const Splitting& splitting, Method& method, Vec y);

}  // namespace cosplit
