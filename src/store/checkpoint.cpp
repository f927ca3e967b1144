#include "store/checkpoint.hpp"

#include "io/hdf5/attribute.hpp"
#include "io/hdf5/file.hpp"
#include "io/result/result_file.hpp"
#include "io/system/hash.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "store/reading.hpp"

namespace cosplit {
namespace {

// Calls visit(field) for every number of a snapshot, in the order of the dataset `progress`.
template <class Visit>
void forEachNumber(Snapshot& snapshot, double& seconds, Visit visit) {
  Trail& trail = snapshot.trail;
  Measurement& last = trail.last;
  visit(last.iteration);
  visit(trail.halvedAt);
  for (double* number : {&seconds, &snapshot.startDistance, &trail.firstResidual, &trail.halvedTo,
                         &last.residual, &last.stateNorm, &last.estimateNorm, &last.inexact}) {
    visit(*number);
  }
  for (Progress& progress : snapshot.history) {
    visit(progress.iteration);
    for (double* number : {&progress.residual, &progress.objective, &progress.errorBound,
                           &progress.error, &progress.bound}) {
      visit(*number);
    }
  }
}

constexpr std::size_t numbersBeforeHistory = 10;
constexpr std::size_t numbersPerRecord = 6;

std::vector<double> readNumbers(hid_t file) {
  readIdentity(file, "checkpoint");
  std::vector<double> numbers = h5::Dataset(file, "progress").readAll<double>();
  if (numbers.size() < numbersBeforeHistory ||
      hashOfNumbers(numbers) != h5::textAttribute(file, "progress_hash")) {
    throw h5::Failure("its history is not the one it was written with");
  }
  return numbers;
}

std::string hashOfRecipe(const Recipe& recipe) {
  const auto [alpha, beta, rho, setting] = recipe.constants;
  return hashOf(recipe.method + recipe.splitting +
                hashOfNumbers<double>({recipe.tau, alpha, beta, rho}));
}

void writeRecipe(hid_t file, const Recipe& recipe) {
  h5::writeAttribute(file, "method", recipe.method);
  h5::writeAttribute(file, "splitting", recipe.splitting);
  h5::writeAttribute(file, "tau", recipe.tau);
  h5::writeAttribute(file, "alpha", recipe.constants.alpha);
  h5::writeAttribute(file, "beta", recipe.constants.beta);
  h5::writeAttribute(file, "rho", recipe.constants.rho);
  h5::writeAttribute(file, "setting", std::string(toString(recipe.constants.setting)));
  h5::writeAttribute(file, "method_hash", hashOfRecipe(recipe));
}

// Checkpoints of cosplit 0.1 have no recipe.
std::optional<Recipe> readRecipe(hid_t file) {
  if (!h5::hasAttribute(file, "method")) return std::nullopt;
  const bool gradient = h5::textAttribute(file, "setting") == toString(Setting::gradient);
  Recipe recipe{
      h5::textAttribute(file, "method"),
      h5::textAttribute(file, "splitting"),
      h5::realAttribute(file, "tau"),
      {h5::realAttribute(file, "alpha"), h5::realAttribute(file, "beta"),
       h5::realAttribute(file, "rho"), gradient ? Setting::gradient : Setting::cocoercive}};
  if (hashOfRecipe(recipe) != h5::textAttribute(file, "method_hash"))
    throw h5::Failure("its method is not the one it was written with");
  return recipe;
}

void readState(hid_t file, Vec state) {
  std::string expected;
  agree(commOf(state), [&] {
    expected = h5::textAttribute(file, "state_hash");
    const h5::Dataset stored(file, "state");
    if (stored.size() != sizeOf(state)) throw h5::Failure("its state is that of another method");
    stored.read<double>(ownedRange(state).begin, Writing(state));
  });
  if (anyOver(commOf(state), hashOf(state) != expected)) {
    throw SystemError("its state is not the one it was written with");
  }
}

}  // namespace

Path checkpointPath(const Store& store, const Settings& settings, const Point& point) {
  return store.file("checkpoint", hashOf(fingerprintOf(settings) + toString(point)));
}

void saveCheckpoint(const Path& path, const Settings& settings, Split& split, double seconds) {
  Snapshot snapshot = split.snapshot();
  std::vector<double> numbers;
  forEachNumber(snapshot, seconds,
                [&](auto number) { numbers.push_back(static_cast<double>(number)); });
  Vec state = split.state();
  const std::string stateHash = hashOf(state);
  const auto describe = [&](hid_t file) {
    writeIdentity(file, "checkpoint", settings);
    h5::writeAttribute(file, "iteration", snapshot.trail.last.iteration);
    writeRecipe(file, *snapshot.recipe);
    h5::writeAttribute(file, "progress_hash", hashOfNumbers(numbers));
    h5::writeAttribute(file, "state_hash", stateHash);
    h5::writeDataset(file, "progress", {std::ssize(numbers)}, numbers);
    const h5::Dataset unwritten(file, "state", H5T_NATIVE_DOUBLE, {sizeOf(state)});
  };
  const Reading values(state);
  h5::publishShared(commOf(state), path.parent_path(), path, describe,
                    {{"state", {sliceOf(state, values)}}}, [&](const Path&) { return path; });
  if (rankIn(commOf(state)) == 0) noteSavedWork();
}

std::optional<double> resumeFromCheckpoint(const Path& path, Split& split, Vec solution) {
  MPI_Comm comm = commOf(solution);
  double seconds = 0;
  const auto read = [&] {
    h5::Id file;
    std::vector<double> numbers;
    Snapshot snapshot;
    agree(comm, [&] {
      file = h5::openFile(path);
      numbers = readNumbers(file);
      snapshot.recipe = readRecipe(file);
    });
    snapshot.history.resize((numbers.size() - numbersBeforeHistory) / numbersPerRecord);
    forEachNumber(snapshot, seconds,
                  [next = numbers.begin()]<class Number>(Number& number) mutable {
                    number = static_cast<Number>(*next++);
                  });
    split.resume(solution, std::move(snapshot), [&](Vec state) { readState(file, state); });
  };
  const Fate fate = readStored(path, read, comm);
  if (!fate.damage.empty()) onRoot(comm, [&] { Store::setAside(path, fate.damage); });
  return fate.wasRead() ? std::optional(seconds) : std::nullopt;
}

void saveTrials(MPI_Comm comm, const Path& path, const Settings& settings,
                const std::vector<Trial>& trials) {
  std::vector<double> numbers;
  for (const auto& [penalty, score] : trials)
    numbers.insert(numbers.end(), {penalty.chi, penalty.mu, score});
  const auto describe = [&](hid_t file) {
    writeIdentity(file, "checkpoint", settings);
    h5::writeAttribute(file, "trials_hash", hashOfNumbers(numbers));
    h5::writeDataset(file, "trials", {std::ssize(trials), 3}, numbers);
  };
  h5::publishShared(comm, path.parent_path(), path, describe, {},
                    [&](const Path&) { return path; });
  if (rankIn(comm) == 0) noteSavedWork();
}

std::vector<Trial> savedTrials(MPI_Comm comm, const Path& path) {
  return fromRoot(comm, [&] {
    std::vector<Trial> trials;
    const Fate fate = readStored(path, [&] {
      const h5::Id file = h5::openFile(path);
      readIdentity(file, "checkpoint");
      const std::vector<double> numbers = h5::Dataset(file, "trials").readAll<double>();
      if (hashOfNumbers(numbers) != h5::textAttribute(file, "trials_hash"))
        throw h5::Failure("its trials are not those it was written with");
      for (std::size_t i = 0; i + 2 < numbers.size(); i += 3)
        trials.push_back({{numbers[i], numbers[i + 1]}, numbers[i + 2]});
    });
    if (!fate.damage.empty()) Store::setAside(path, fate.damage);
    return trials;
  });
}

}  // namespace cosplit
