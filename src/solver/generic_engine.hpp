#pragma once

#include <memory>

#include "cosplit/method.hpp"

namespace cosplit {

/// Runs any method one step at a time. Fused engines are tested against it.
/// `scratch` is laid out as the solution, and `origin` may be null. All arguments must outlive the
/// engine.
std::unique_ptr<Engine> createGenericEngine(const Splitting& splitting, Method& method, Vec scratch,
                                            Vec origin);

}  // namespace cosplit
