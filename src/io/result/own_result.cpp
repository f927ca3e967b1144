#include <cmath>
#include <optional>

#include "cosplit/result.hpp"
#include "io/result/result_file.hpp"
#include "io/system/hash.hpp"
#include "io/system/staged.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

void writeResult(const Path& path, Split& split, Vec solution, Vec data) {
  if (split.reason() == Reason::pending) throw InputError("there is no finished solve to write");
  const Problem& problem = split.problem();
  if (anyOver(commOf(solution), ownedRange(solution) != ownedRange(problem.start)))
    throw InputError("the solution must be laid out as the problem's start vector");
  Vector start;
  if (data == nullptr) {
    start = copyOf(problem.start);
    if (problem.origin != nullptr) combine(start, 1, start, 1, problem.origin);
    data = start;
  }
  const SolvedPoint point{recordOf(split), split.history(), solution};
  Header header;
  header.inputShape = {sizeOf(data)};
  header.settings = {{"problem", "own"}, {"input", "data " + hashOf(data)}};
  header.axes = {{point.record.solverUsed}, {0}, {0}};
  header.predictedCost = {1};
  header.contents = {.solutionShape = {sizeOf(solution)},
                     .history = !point.history.empty(),
                     .reference = !point.history.empty() && !std::isnan(point.history[0].error)};
  header.notes = {
      {"problem", "own"},
      {"setting", std::string(toString(split.choice().constants.setting))},
      {"constants",
       std::string(toString(problem.splittings[split.choice().splitting].provenance()))}};

  std::optional<StagedFile> staged;
  onRoot(commOf(solution), [&] {
    requireWritable(path);
    staged.emplace(path.parent_path());
  });
  writeSingleResult(staged ? staged->path() : Path(), path, header, point, {{"input", data}});
  onRoot(commOf(solution), [&] { staged->publish(path); });
}

}  // namespace cosplit
