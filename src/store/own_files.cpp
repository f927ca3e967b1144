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

// Older results name their files only among the words of their options.
std::vector<std::string> namesIn(const Header& header) {
  std::vector<std::string> names;
  const auto note = [&](const char* name) {
    return header.notes.contains(name) ? header.notes.at(name) : "";
  };
  const std::string listed = note("input_files");
  for (const std::string_view line : split(listed, '\n')) names.emplace_back(line);
  names.push_back(note("input_name"));
  if (header.notes.contains("input_files")) return names;
  const std::string options = note("options");
  for (const std::string_view word : split(options, ' '))
    names.emplace_back(word.substr(word.starts_with("blur:") ? 5 : 0));
  return names;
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
  if (!isThere(output) || !fs::is_regular_file(output)) return;
  bool isResult = false;
  readStored(output, [&] { isResult = h5::hasAttribute(h5::openFile(output), "fingerprint"); });
  if (isResult) {
    throw InputError(
        fmt::format("{} is a result file, which only its own job may replace; choose another name",
                    output.string()));
  }
}

void refuseInputAt(const Path& output, const Store& store, const Header& header) {
  if (!isThere(output)) return;
  for (const std::string& name : namesIn(header)) {
    for (const Path& folder : {store.result().parent_path(), Path()}) {
      if (name.empty() || !reads(ArrayLocation::parse((folder / name).string()).path, output))
        continue;
      throw InputError(
          fmt::format("{} is an input of {}, and is never replaced; choose another name",
                      output.string(), store.result().string()));
    }
  }
}

}  // namespace cosplit
