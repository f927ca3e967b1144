#pragma once

#include "terms/group_huber.hpp"
#include "terms/least_squares.hpp"

namespace cosplit {

/// Which pairs of neighbours (n, n + 1) of a signal, by n.
enum class Pairs : std::uint8_t { even, odd, all };

/// The part of a signal's smooth total variation that lies on those pairs, plus any least-squares
/// function of a diagonal operator. Pairs that share no sample give it a resolvent in closed form.
std::shared_ptr<Term> createPairsTerm(const GroupHuber& prior, Pairs pairs,
                                      std::shared_ptr<LeastSquares> fit = nullptr);

}  // namespace cosplit
