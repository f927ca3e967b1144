#include "io/result/settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "io/hdf5/attribute.hpp"
#include "io/system/hash.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::string toText(const Settings& settings) {
  std::string text;
  for (const auto& [name, value] : settings) text += fmt::format("{} {}\n", name, value);
  return text;
}

std::string valueOrDefault(const Settings& settings, const std::string& name) {
  const auto found = settings.find(name);
  return found != settings.end() ? found->second : "not set";
}

}  // namespace

std::string fingerprintOf(const Settings& settings) {
  return hashOf(toText(settings));
}

std::string describeDifferences(const Settings& stored, const Settings& wanted) {
  std::set<std::string> names;
  for (const Settings* settings : {&stored, &wanted}) {
    for (const auto& setting : *settings) names.insert(setting.first);
  }
  std::vector<std::string> differences;
  for (const std::string& name : names) {
    const std::string before = valueOrDefault(stored, name);
    const std::string now = valueOrDefault(wanted, name);
    if (before == now) continue;
    const bool bothData = before.starts_with("data ") && now.starts_with("data ");
    differences.push_back(bothData ? fmt::format("the data of -{} differs", name)
                                   : fmt::format("-{} was {} and is now {}", name, before, now));
  }
  return fmt::format("{}", fmt::join(differences, "; "));
}

void writeIdentity(hid_t file, const std::string& kind, const Settings& settings) {
  h5::writeAttribute(file, "format_version", settings.contains("axes") ? formatVersion : 1);
  h5::writeAttribute(file, "cosplit_version", COSPLIT_VERSION);
  h5::writeAttribute(file, "kind", kind);
  h5::writeAttribute(file, "fingerprint", fingerprintOf(settings));
  h5::writeAttribute(file, "settings", toText(settings));
}

Settings readIdentity(hid_t file, const std::string& kind) {
  if (!h5::hasAttribute(file, "cosplit_version") || !h5::hasAttribute(file, "kind") ||
      h5::textAttribute(file, "kind") != kind) {
    throw h5::Failure(fmt::format("it is not a cosplit {} file", kind));
  }
  if (const auto version = h5::integerAttribute(file, "format_version"); version > formatVersion) {
    throw InputError(
        fmt::format("this sweep is stored in format {}, by cosplit {}; this one reads up to format "
                    "{}, so update it",
                    version, h5::textAttribute(file, "cosplit_version"), formatVersion));
  }
  Settings settings;
  const std::string text = h5::textAttribute(file, "settings");
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t space = line.find(' ');
    if (space != std::string_view::npos)
      settings.emplace(line.substr(0, space), line.substr(space + 1));
  }
  return settings;
}

}  // namespace cosplit
