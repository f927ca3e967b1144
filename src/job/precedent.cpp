#include "job/precedent.hpp"

#include <algorithm>

#include "petsc/comm.hpp"
#include "store/admission.hpp"
#include "text/text.hpp"

namespace cosplit {

void adoptStoredMatrices(MPI_Comm group, const Store& store, const std::string& entries,
                         Settings& settings) {
  Settings stored;
  onRoot(group, [&] {
    for (Header& header : storedHeaders(store)) {
      if (header.notes["matrix_entries"] == entries) stored = std::move(header.settings);
    }
  });
  for (const char* name : {"operator", "matrix_a", "matrix_b"}) {
    if (!settings.contains(name)) continue;
    if (stored.contains(name)) settings[name] = stored[name];
    broadcast(group, settings[name]);
  }
}

Precedent precedentIn(MPI_Comm group, const Store& store, const Settings& settings) {
  Precedent found;
  onRoot(group, [&] {
    std::optional<Header> header = storedHeader(store, settings);
    if (!header) return;
    const std::vector<std::string_view> words = split(header->notes["options"], ' ');
    const auto unlessGiven = [&](std::string_view option, std::vector<double> axis) {
      std::ranges::sort(axis);
      return std::ranges::count(words, option) > 0 ? std::vector<double>() : axis;
    };
    found = {.exists = true,
             .chi = unlessGiven("-chi", header->axes.chi),
             .mu = unlessGiven("-mu", header->axes.mu),
             .noise = noiseOf(*header),
             .sure = header->contents.sure,
             .whiteness = header->contents.whiteness,
             .direct = header->notes.contains("auto"),
             .widens = header->notes.contains("grid")};
  });
  broadcast(group, found.chi);
  broadcast(group, found.mu);
  broadcast(group, found.noise);
  for (bool* flag : {&found.exists, &found.sure, &found.whiteness, &found.direct, &found.widens})
    broadcast(group, *flag);
  return found;
}

}  // namespace cosplit
