// Tells a header of years or wavelengths from a row of data.
#pragma once

#include <span>

#include "io/table/rows.hpp"

namespace cosplit::table {

/// Whether a cell reads as the name of a column of labels, as "Country" or "Sample ID" do.
bool namesLabels(std::string_view cell);

/// Whether the first of `rows`, which all look like data, names their numeric `columns` by numbers.
/// Throws InputError if it is as likely either way.
bool isNumericHeader(std::span<const Row* const> rows, std::span<const std::size_t> columns,
                     bool underNames);

}  // namespace cosplit::table
