#include "io/result/result_file.hpp"

#include <algorithm>

#include "petsc/vectors.hpp"

namespace cosplit {

PointTable beginResult(hid_t file, const Header& header, const Records& records,
                       std::int64_t historyLength) {
  h5::Dimensions dimensions(file);
  writeHeader(file, "result", header, dimensions);
  return {file,
          {.pointExtents = extentsOf(header.axes),
           .pointAxes = axisNamesOf(header.axes),
           .records = historyLength,
           .complete = std::ranges::all_of(records, &Record::done)},
          header.contents,
          records,
          dimensions};
}

h5::Slice sliceOf(Vec layout, std::span<const double> owned, std::size_t index) {
  return {static_cast<std::int64_t>(index) * sizeOf(layout) + ownedRange(layout).begin, owned};
}

SharedInputs::SharedInputs(const Inputs& inputs) {
  for (const auto& [name, values] : inputs)
    datasets.push_back({name, {sliceOf(values, readings_.emplace_back(values))}});
}

void writeSingleResult(const Path& path, const Path& shownAs, const Header& header,
                       const SolvedPoint& point, const Inputs& inputs) {
  const SharedInputs data(inputs);
  const Reading solution(point.solution);
  std::vector<h5::SharedDataset> shared = data.datasets;
  if (header.contents.solution) shared.push_back({"solution", {sliceOf(point.solution, solution)}});
  const auto describe = [&](hid_t file) {
    beginResult(file, header, {&point.record}, std::ssize(point.history))
        .writeHistories(0, std::span(&point.history, 1));
  };
  h5::writeShared(commOf(point.solution), path, shownAs, describe, shared);
}

}  // namespace cosplit
