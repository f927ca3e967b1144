#pragma once

#include "kernels/taut/audit.hpp"
#include "kernels/taut/contacts.hpp"

namespace cosplit::kernels::taut {

/// Sets the values `x` of a share from its marks and borders, and audits all but its first edge.
Audit completeShare(const String& share, const Mark* marks, const Border& left, const Border& right,
                    double* x);

}  // namespace cosplit::kernels::taut
