#include "cli/final_export.hpp"

#include <fmt/format.h>

#include "cli/destination.hpp"
#include "cli/export.hpp"
#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "store/own_files.hpp"

namespace cosplit::cli {
namespace {

Path hiddenResultOf(const Path& file) {
  return file.parent_path() / fmt::format(".{}.h5", file.filename().string());
}

}  // namespace

Option exportOption() {
  return {"export", "FILE",
          "also write the best solution: .csv, .npy, .png, .tiff, .h5 or .nii; -output may then be "
          "left out",
          wholePath};
}

FinalExport::FinalExport(const Arguments& arguments, JobSpec& spec)
    : file_(*arguments.find("export")), keepsResult_(!spec.output.file.empty()) {
  if (arguments.has("task"))
    throw InputError(
        "a task has only some of the points; merge, and then use cosplit export -best");
  ofExport_.set("output", file_.string());
  for (const char* name : {"best", "solution"}) ofExport_.set(name, "true");
  if (spec.output.overwrite) ofExport_.set("overwrite", "true");
  if (!keepsResult_) spec.output.file = hiddenResultOf(file_);
  checked([&] {
    const Destination validated(ofExport_);
    if (std::filesystem::weakly_canonical(std::filesystem::absolute(file_)) ==
        std::filesystem::weakly_canonical(std::filesystem::absolute(spec.output.file)))
      throw InputError("the export and the result need a file each; choose another name");
  });
}

void FinalExport::checked(const std::function<void()>& work) const {
  onRoot(MPI_COMM_WORLD, [&] {
    try {
      work();
    } catch (const InputError& error) {
      std::string text = error.what();
      const auto replace = [&](const std::string& words, const char* by) {
        if (const std::size_t at = text.find(words); at != std::string::npos)
          text.replace(at, words.size(), by);
      };
      replace("of -output", "of -export");
      replace("of " + hiddenResultOf(file_).string(), "of this job");
      throw InputError(text);
    }
  });
}

void FinalExport::requireFit(const Store& store, const Header& header) const {
  checked([&] {
    refuseInputAt(file_, store, header);
    Destination(ofExport_).requireRoomFor(arrangementOfSolutions(header));
    if (header.choosesPoint() && header.contents.score == Score::none)
      throw InputError("-export needs a score to choose the point by; see -score and -truth");
  });
}

Exit FinalExport::write(const Store& store, bool converged) const {
  Exit status = Exit::success;
  checked([&] {
    status = exportFrom(store, ofExport_);
    if (!keepsResult_ && converged) discard(store.result());
  });
  return status;
}

}  // namespace cosplit::cli
