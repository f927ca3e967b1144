#include "store/own_files.hpp"

#include <fmt/format.h>

#include "io/formats/series.hpp"
#include "io/hdf5/attribute.hpp"
#include "io/hdf5/file.hpp"
#include "io/system/patience.hpp"
#include "store/reading.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace cosplit {
namespace {

namespace fs = std::filesystem;

// Older results name their files only among the words of their options, as seen from anywhere.
std::vector<Path> filesNamedIn(const Header& header, const Path& folder) {
  const bool listed = header.notes.contains("input_files");
  const auto note = header.notes.find(listed ? "input_files" : "options");
  std::vector<Path> files;
  if (note == header.notes.end()) return files;
  std::vector<std::string_view> names = split(note->second, listed ? '\n' : ' ');
  if (!listed && header.notes.contains("input_name"))
    names.push_back(header.notes.at("input_name"));
  for (std::string_view name : names) {
    if (!listed && name.starts_with("blur:")) name.remove_prefix(name.find(':') + 1);
    if (name.empty()) continue;
    files.push_back(ArrayLocation::parse(folder / name).path);
    if (!listed) files.push_back(ArrayLocation::parse(std::string(name)).path);
  }
  return files;
}

bool reads(const Path& name, const Path& output) {
  std::error_code absent;
  if (fs::equivalent(name, output, absent)) return true;
  try {
    return isSeries(name) && std::ranges::any_of(filesOfSeries(name), [&](const Path& one) {
             return fs::equivalent(one, output, absent);
           });
  } catch (const InputError&) {
    return false;  // it has no files there
  }
}

}  // namespace

std::string noteOfFiles(const Store& store,
                        const std::vector<std::pair<std::string, Path>>& files) {
  std::string lines;
  const Path folder = fs::absolute(store.result()).parent_path().lexically_normal();
  for (const auto& [option, file] : files) {
    const Path whole = fs::absolute(file).lexically_normal();
    lines += fmt::format("{}\n{}\n", whole.string(), whole.lexically_relative(folder).string());
  }
  return lines;
}

void refuseResultAt(const Path& output) {
  bool isResult = !Store(output).files("job").empty();
  if (!isResult && isThere(output) && fs::is_regular_file(output))
    readStored(output, [&] { isResult = h5::hasAttribute(h5::openFile(output), "fingerprint"); });
  if (isResult) {
    throw InputError(
        fmt::format("{} is a result file, which only its own job may replace; choose another name",
                    output.string()));
  }
}

void refuseInputAt(const Path& output, const Store& store, const Header& header) {
  if (!isThere(output)) return;
  for (const Path& file : filesNamedIn(header, store.result().parent_path())) {
    if (!reads(file, output)) continue;
    throw InputError(fmt::format("{} is an input of {}, and is never replaced; choose another name",
                                 output.string(), store.result().string()));
  }
}

}  // namespace cosplit
