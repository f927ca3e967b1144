// PETSc's own readers drop stray words and name no line, so these take its two forms strictly.
#include "cli/job_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <array>

#include "cosplit/error.hpp"
#include "io/table/encoding.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

constexpr std::size_t largestJobFile = std::size_t{16} << 20;
// Aliases let a short YAML file stand for an endless one.
constexpr std::size_t mostOptions = 1000;
constexpr std::size_t longestName = 200;

bool isComment(std::string_view line) {
  return line.starts_with('#') || line.starts_with('%') || line.starts_with('!');
}

Words wordsOnLine(std::string_view line, std::size_t number) {
  Words words;
  while (!(line = trimmed(line)).empty() && line[0] != '#') {
    std::string& word = words.emplace_back();
    while (!line.empty() && line[0] != ' ' && line[0] != '\t') {
      const bool opensQuote =
          (line[0] == '"' || line[0] == '\'') && (word.empty() || word.back() == '=');
      const std::size_t close = opensQuote ? line.find(line[0], 1) : 0;
      if (close == std::string_view::npos)
        throw InputError(fmt::format("line {} has an open quote", number));
      word += opensQuote ? line.substr(1, close - 1) : line.substr(0, 1);
      line.remove_prefix(close + 1);
    }
  }
  return words;
}

std::vector<Given> parsePlain(const std::vector<std::string_view>& lines) {
  std::vector<Given> options;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (isComment(lines[i])) continue;
    const Tokens tokens = tokenise(wordsOnLine(lines[i], i + 1), {});
    if (!tokens.operands.empty() || !tokens.passedOn.empty()) {
      throw InputError(
          fmt::format("{} on line {} belongs to no option; put quotes around a value with spaces",
                      inQuotes(tokens.operands.empty() ? "--" : tokens.operands[0]), i + 1));
    }
    options.insert(options.end(), tokens.options.begin(), tokens.options.end());
  }
  return options;
}

std::string valueOf(const YAML::Node& node, const std::string& name) {
  if (!node.IsSequence()) return node.IsNull() ? "" : node.Scalar();
  Words items;
  for (const YAML::Node& item : node) {
    if (!item.IsScalar())
      throw InputError(fmt::format("the list of {} may hold only values", inQuotes(name)));
    items.push_back(item.Scalar());
  }
  return fmt::format("{}", fmt::join(items, ","));
}

// Nested keys join with underscores. "<<" merges a mapping, and keys that begin with $$ only hold
// anchors.
void flatten(const YAML::Node& map, const std::string& prefix,
             std::size_t& budget,  // NOLINT(misc-no-recursion)
             std::vector<Given>& options) {
  if (!map.IsMap())
    throw InputError("it is neither lines of -option value nor YAML of option: value");
  for (const auto& entry : map) {
    const std::string key = entry.first.Scalar();
    std::string name = prefix + lowered(key);
    std::ranges::replace(name, '-', '_');
    if (budget-- == 0 || name.size() > longestName)
      throw InputError("it holds far too many options");
    if (key.starts_with("$$")) continue;
    if (key == "<<") {
      flatten(entry.second, prefix, budget, options);
    } else if (entry.second.IsMap()) {
      flatten(entry.second, name + "_", budget, options);
    } else {
      options.push_back({name, valueOf(entry.second, name)});
    }
  }
}

// Pasted from a web page or a word processor, these look like spaces but are letters to YAML.
void refuseOddSpaces(std::string_view line, std::size_t number) {
  constexpr std::array odd{"\u00A0", "\u202F", "\u2007", "\u2009", "\u200B", "\u3000"};
  line = trimmed(line.substr(0, line.find(" #")));
  if (isComment(line)) return;
  const std::size_t nameEnd = std::min(line.find_first_of(": "), line.size());
  const std::string_view name = line.substr(0, nameEnd);
  const std::string_view value = trimmed(line.substr(std::min(nameEnd + 1, line.size())));
  const bool isLabel =
      name.ends_with("column") || name.ends_with("columns") || name.ends_with("row");
  for (const std::string_view space : odd) {
    const std::size_t at = value.find(space);
    const std::string_view after =
        at != std::string_view::npos ? value.substr(at + space.size()) : "";
    const bool inValue =
        at != std::string_view::npos && !isLabel &&
        (at == 0 || value[0] == '[' || value[at - 1] == ',' || after.empty() || after[0] == '#');
    if (name.find(space) == std::string_view::npos && !inValue &&
        !line.substr(std::min(nameEnd + 1, line.size())).starts_with(space))
      continue;
    throw InputError(fmt::format("line {} has a {} space (U+{:04X}); replace it with a plain one",
                                 number,
                                 space == odd[0] || space == odd[1] ? "no-break" : "special",
                                 static_cast<unsigned>(codePointsOf(space)[0])));
  }
}

// Refuses a line that is indented with a tab; with `nested`, only after a line that ends in a
// colon.
void refuseTabs(const std::string& text, bool nested) {
  std::size_t number = 0;
  std::string_view before;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = takeLine(rest);
    ++number;
    if (trimmed(line).empty() || isComment(trimmed(line))) continue;
    if (line.find('\t') < line.find_first_not_of(" \t") && (!nested || before.ends_with(':')))
      throw InputError(
          fmt::format("line {} is indented with a tab, which YAML forbids; use spaces", number));
    before = trimmed(line);
  }
}

std::vector<Given> parseYaml(const std::string& text) {
  refuseTabs(text, true);
  try {
    std::vector<Given> options;
    std::size_t budget = mostOptions;
    const YAML::Node document = YAML::Load(text);
    if (!document.IsNull()) flatten(document, "", budget, options);
    return options;
  } catch (const YAML::Exception& error) {
    refuseTabs(text, false);
    throw InputError(
        fmt::format("line {} is not valid YAML: {}", error.mark.line + 1, inQuotes(error.msg)));
  }
}

std::string withUnixLineEnds(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

}  // namespace

std::vector<Given> parseJobFile(std::string_view bytes) {
  if (bytes.size() > largestJobFile) throw InputError("it is far too large for a job file");
  std::string storage;
  std::string text = withUnixLineEnds(decodeText(bytes, storage));
  const std::vector<std::string_view> lines = split(text, '\n');
  const auto first =
      std::ranges::find_if(lines, [](auto line) { return !line.empty() && !isComment(line); });
  if (first == lines.end()) return {};
  for (std::size_t i = 0; i < lines.size(); ++i) refuseOddSpaces(lines[i], i + 1);
  if (first->starts_with('-') && !first->starts_with("---")) return parsePlain(lines);
  // PETSc also knows YAML by this first line.
  if (text.starts_with("--- yaml")) text.replace(3, 5, "");
  return parseYaml(text);
}

}  // namespace cosplit::cli
