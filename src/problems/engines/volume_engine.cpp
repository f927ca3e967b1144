#include "problems/engines/volume_engine.hpp"

#include <algorithm>
#include <optional>

#include "petsc/comm.hpp"
#include "petsc/exchange.hpp"
#include "petsc/log.hpp"
#include "problems/engines/image_engine.hpp"
#include "problems/engines/pencils.hpp"

namespace cosplit {
namespace {

using Index = std::ptrdiff_t;
using Selection = Pencils::Lines (Pencils::*)(int) const;

// A vector's lines, for a rank that works on a pencil of them. Those that it stores stay in the
// vector, and the others get room here.
class HeldLines {
 public:
  HeldLines(Vec vector, const Shape& shape, const Pencils& pencils)
      : comm_(commOf(vector)),
        rank_(rankIn(comm_)),
        pencils_(pencils),
        rows_(shape.rows),
        length_(sizeOf(vector) / shape.allRows()),
        // Nothing that is only lent to be read is ever written to.
        stored_(const_cast<double*>(Reading(vector).data())),
        extra_(kernels::allocate(static_cast<std::size_t>(pencils.extraLines(rank_) * length_))) {
    double* next = extra_.get();
    pencils.forEachCommon(held_, held_, [&](Index slice, Index row) {
      const bool extra = !stretch_.contains(slice * rows_ + row);
      places_.push_back(extra ? std::exchange(next, next + length_) : nullptr);
    });
  }

  [[nodiscard]] double* at(Index slice, Index row) const {
    if (const Index line = slice * rows_ + row; stretch_.contains(line))
      return stored_ + (line - stretch_.begin) * length_;
    const auto [slices, rows] = held_.section;
    return places_[static_cast<std::size_t>((slice - slices.begin) * rows.size() + row -
                                            rows.begin)];
  }

  /// Gives each rank its lines of `to`, from the other ranks that have them among those of `from`.
  [[nodiscard]] Exchange exchange(Selection from, Selection to) const {
    Runs sent;
    Runs received;
    for (int peer = 0; peer < sizeOf(comm_); ++peer) {
      if (peer == rank_) continue;
      const auto add = [&](Runs& runs, int giver, int taker) {
        pencils_.forEachCommon(
            (pencils_.*from)(giver), (pencils_.*to)(taker),
            [&](Index slice, Index row) { runs.add(peer, at(slice, row), length_); });
      };
      add(sent, rank_, peer);
      add(received, peer, rank_);
    }
    return {comm_, sent, received};
  }

  void fill() const { exchange(&Pencils::stored, &Pencils::held)(); }

 private:
  MPI_Comm comm_;
  int rank_;
  const Pencils& pencils_;
  Range stretch_ = pencils_.stored(rank_).stretch;
  Pencils::Lines held_ = pencils_.held(rank_);
  std::int64_t rows_;
  std::int64_t length_;
  double* stored_;
  kernels::Buffer extra_;
  std::vector<double*> places_;
};

class VolumeEngine final : public Engine {
 public:
  VolumeEngine(Vec data, const Shape& shape, const kernels::ImageStencil& stencil, SumScales scales)
      : comm_(commOf(data)),
        shape_(shape),
        scales_(scales),
        pencils_(shape, sizeOf(comm_)),
        held_(pencils_.held(rankIn(comm_))),
        pencil_(stencil, shape.isVolume(), held_.section, pencils_.owned(rankIn(comm_)).section),
        data_(data, shape, pencils_) {
    data_.fill();
  }

  [[nodiscard]] int blockLength() const override { return imageBlockLength; }

  void load(Vec state, std::int64_t iteration, Vec reference) override {
    state_ = state;
    iteration_ = iteration;
    lines_.emplace(state, shape_, pencils_);
    reference_.reset();
    if (reference != nullptr) reference_.emplace(reference, shape_, pencils_).fill();
    pencils_.forEachCommon(held_, held_, [&](Index slice, Index row) {
      pencil_.at(slice, row) = {lines_->at(slice, row), data_.at(slice, row),
                                reference_ ? reference_->at(slice, row) : nullptr};
    });
    halo_.emplace(lines_->exchange(&Pencils::owned, &Pencils::held));
    parted_ = false;
    part(true);
    lines_->fill();
    margin_ = pencils_.margin();
  }

  void advance(std::span<Measurement> wanted, double /*accuracy*/) override {
    part(true);
    const std::int64_t first = iteration_;
    std::vector<kernels::Sums> sums;
    for (const Measurement& measurement : wanted) {
      for (; iteration_ < measurement.iteration; renewMargin()) {
        const Index iterations = std::min(margin_, measurement.iteration - iteration_);
        pencil_.advance(iterations, margin_);
        iteration_ += iterations;
        if (sizeOf(comm_) > 1) margin_ -= iterations;
      }
      sums.push_back(pencil_.measure());
    }
    constexpr double flopsPerValue = 40;
    check(PetscLogFlops(flopsPerValue * static_cast<double>(iteration_ - first + 1) *
                        static_cast<double>(held_.section.size() * shape_.rowSize())));
    scales_.report(comm_, sums, reference_.has_value(), wanted);
  }

  void storeState() override {
    if (!parted_) return;
    lines_->exchange(&Pencils::owned, &Pencils::stored)();
    part(false);
  }

 private:
  void renewMargin() {
    if (margin_ > 0) return;
    const Logged logged("SplitHalo");
    (*halo_)();
    margin_ = pencils_.margin();
  }

  // A method has the entries of a value side by side, and the kernels a line of each.
  void part(bool parted) {
    const std::size_t arrays = pencil_.work().arrays;
    const std::size_t width = pencil_.work().width;
    if (std::exchange(parted_, parted) == parted) return;
    const Writing state(state_);
    std::vector<double> copy(arrays * width);
    const auto [major, minor] = parted ? std::pair(width, arrays) : std::pair(arrays, width);
    for (std::size_t first = 0; first < state.size() && arrays > 1; first += copy.size()) {
      double* line = &state[first];
      std::copy_n(line, copy.size(), copy.begin());
      for (std::size_t k = 0; k < minor; ++k) {
        for (std::size_t i = 0; i < major; ++i) line[k * major + i] = copy[i * minor + k];
      }
    }
  }

  MPI_Comm comm_;
  Shape shape_;
  SumScales scales_;
  Pencils pencils_;
  Pencils::Lines held_;
  kernels::Pencil pencil_;
  HeldLines data_;
  std::optional<HeldLines> lines_;
  std::optional<HeldLines> reference_;
  std::optional<Exchange> halo_;
  Vec state_ = nullptr;
  std::int64_t iteration_ = 0;
  /// How many lines beyond the owned ones are still valid.
  Index margin_ = 0;
  bool parted_ = false;
};

}  // namespace

std::unique_ptr<Engine> createVolumeEngine(Vec data, const Shape& shape,
                                           const kernels::ImageStencil& stencil, SumScales scales) {
  return std::make_unique<VolumeEngine>(data, shape, stencil, scales);
}

}  // namespace cosplit
