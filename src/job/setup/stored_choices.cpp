#include "job/setup/stored_choices.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "io/formats/source.hpp"
#include "petsc/comm.hpp"
#include "store/admission.hpp"
#include "text/text.hpp"

namespace cosplit {

namespace {

// Empty if the name is absent.
std::string valueIn(const std::map<std::string, std::string>& all, const std::string& name) {
  return all.contains(name) ? all.at(name) : "";
}

}  // namespace

void adoptStoredSettings(MPI_Comm group, const Store& store, Settings& settings,
                         std::map<std::string, std::string>& notes) {
  const std::string entries = valueIn(notes, "matrix_entries");
  const std::string cap = valueIn(settings, "split_max_it");
  if (entries.empty() && cap.empty()) return;
  Settings adopted = settings;
  onRoot(group, [&] {
    for (const Header& header : storedHeaders(store)) {
      for (const char* name : {"operator", "matrix_a", "matrix_b"}) {
        if (!entries.empty() && valueIn(header.notes, "matrix_entries") == entries)
          adopted[name] = valueIn(header.settings, name);
      }
      // A cap would turn `auto` from the direct solver to another.
      const std::string before = valueIn(header.settings, "split_max_it");
      if (toReal(before).value_or(0) < toReal(cap).value_or(0) && !header.notes.contains("auto"))
        adopted["split_max_it"] = before;
    }
  });
  for (const char* name : {"operator", "matrix_a", "matrix_b", "split_max_it"}) {
    if (!settings.contains(name)) continue;
    broadcast(group, settings[name] = adopted[name]);
    if (settings[name].empty()) settings.erase(name);
  }
  if (valueIn(settings, "split_max_it") != cap) notes["raised_max_it"] = cap;
}

std::string earlierReadingOf(const Store& store, const std::string& inputName,
                             const std::string& error) {
  const bool isOfInput = error.starts_with(ArrayLocation::parse(inputName).path.string() + ": ");
  if (!isOfInput && error.find("the data of -input differs") == std::string::npos) return "";
  for (const Header& header : storedHeaders(store)) {
    if (Path(valueIn(header.notes, "input_name")).filename() != Path(inputName).filename())
      continue;
    return fmt::format(
        ". The input now reads differently, because it, its options or cosplit's reader changed: "
        "{} has {}",
        store.result().string(), valueIn(header.notes, "input_description"));
  }
  return "";
}

StoredChoices choicesIn(MPI_Comm group, const Store& store, const Settings& settings) {
  StoredChoices found;
  onRoot(group, [&] {
    std::optional<Header> header = storedHeader(store, settings);
    if (!header) return;
    const std::vector<std::string_view> words = split(header->notes["options"], ' ');
    const auto unlessGiven = [&](std::string_view option, std::vector<double> axis) {
      std::erase(axis, searchedFor);
      std::ranges::sort(axis);
      return std::ranges::count(words, option) > 0 ? std::vector<double>() : axis;
    };
    found = {.exists = true,
             .chi = unlessGiven("-chi", header->axes.chi),
             .mu = unlessGiven("-mu", header->axes.mu),
             .noise = noiseOf(*header),
             .sure = header->contents.sure,
             .whiteness = header->contents.whiteness,
             .score = header->contents.score,
             .direct = header->notes.contains("auto"),
             .widens = header->notes.contains("grid")};
  });
  broadcast(group, found.chi);
  broadcast(group, found.mu);
  broadcast(group, found.noise);
  broadcast(group, found.score);
  for (bool* flag : {&found.exists, &found.sure, &found.whiteness, &found.direct, &found.widens})
    broadcast(group, *flag);
  return found;
}

}  // namespace cosplit
