#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cosplit {

/// The value of `-name` in PETSc's options database: empty if it stands alone, nothing if absent.
std::optional<std::string> findOption(const std::string& name);

/// Whether that database has -help.
bool helpIsAsked();

/// The names, without their dash, of the options in that database that begin with `prefix`.
std::vector<std::string> optionsUnder(const std::string& prefix);

/// The prefix for the inner solver `solver` ("resolvent_") of the object with the prefix `outer`.
/// Options for one `side` ("a_") add to those for all, and override them. Where none at all are
/// given under `outer`, those without it apply.
std::string innerPrefix(const std::string& outer, const std::string& solver,
                        const std::string& side);

/// Whether any inner solver has read this option, which has no outer prefix.
bool innerOptionWasRead(const std::string& name);

/// Puts options into the database, and restores what was there when it ends.
class ScopedOptions {
 public:
  explicit ScopedOptions(const std::map<std::string, std::string>& options);
  ScopedOptions(const ScopedOptions&) = delete;
  ScopedOptions& operator=(const ScopedOptions&) = delete;
  ~ScopedOptions();

 private:
  std::map<std::string, std::optional<std::string>> before_;
};

}  // namespace cosplit
