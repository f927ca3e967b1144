#include "io/result/result_file.hpp"

#include <algorithm>

#include "io/hdf5/attribute.hpp"
#include "io/system/hash.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

PointTable beginResult(hid_t file, const Header& header, const Records& records,
                       std::int64_t historyLength) {
  h5::Dimensions dimensions(file);
  const auto done = std::ranges::find_if(records, &Record::done);
  const bool hasOneChoice = done != records.end() && !header.axes.isBatch();
  writeHeader(file, "result", header, dimensions,
              hasOneChoice ? Penalty{(*done)->chosenChi, (*done)->chosenMu}
                           : Penalty{notMeasured, notMeasured});
  return {file,
          {.pointExtents = extentsOf(header.axes),
           .pointAxes = axisNamesOf(header.axes),
           .records = historyLength,
           .complete = std::ranges::all_of(records, &Record::done),
           .searchAxes = header.axes.isBatch() ? 1U : 0U},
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

void verifyHashes(hid_t file) {
  constexpr std::int64_t valuesAtOnce = 1 << 18;
  for (const std::string name : {"input", "position", "weights", "solution"}) {
    const std::string attribute = name + "_hash";
    if (!h5::hasAttribute(file, attribute.c_str())) continue;
    const h5::Dataset dataset(file, name);
    ValueHash hash;
    std::vector<double> values;
    for (std::int64_t first = 0; first < dataset.size(); first += valuesAtOnce) {
      values.resize(static_cast<std::size_t>(std::min(valuesAtOnce, dataset.size() - first)));
      dataset.read(first, std::span(values));
      hash.add(first, values);
    }
    if (hash.text() != h5::textAttribute(file, attribute.c_str()))
      throw h5::Failure("its " + name + " is not the one it was written with");
  }
}

void writeSingleResult(const Path& path, const Path& shownAs, const Header& header,
                       const SolvedPoint& point, const Inputs& inputs) {
  const SharedInputs data(inputs);
  const Reading solution(point.solution);
  std::vector<h5::SharedDataset> shared = data.datasets;
  if (header.contents.solution) shared.push_back({"solution", {sliceOf(point.solution, solution)}});
  std::map<std::string, std::string> hashes;
  for (const auto& [name, values] : inputs) hashes[name + "_hash"] = hashOf(values);
  if (header.contents.solution) hashes["solution_hash"] = hashOf(point.solution);
  const auto describe = [&](hid_t file) {
    for (const auto& [name, hash] : hashes) h5::writeAttribute(file, name.c_str(), hash);
    beginResult(file, header, {&point.record}, std::ssize(point.history))
        .writeHistories(0, std::span(&point.history, 1));
  };
  h5::writeShared(commOf(point.solution), path, shownAs, describe, shared);
}

}  // namespace cosplit
