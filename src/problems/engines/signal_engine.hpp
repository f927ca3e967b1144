#pragma once

#include "cosplit/model.hpp"

namespace cosplit {

inline constexpr int signalBlockLength = 64;

/// The fused engine of 1-D denoising, or null for a method that it does not know.
std::unique_ptr<Engine> createSignalEngine(Vec signal, const Choice& choice, Penalty penalty);

}  // namespace cosplit
