#include "problems/engines/pencil_engine.hpp"

#include <algorithm>
#include <optional>

#include "petsc/comm.hpp"
#include "petsc/exchange.hpp"
#include "petsc/log.hpp"
#include "problems/engines/pencils.hpp"

namespace cosplit {
namespace {

using kernels::variation::Index;
using kernels::variation::Scheme;
using kernels::variation::Stencil;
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

class PencilEngine final : public Engine {
 public:
  PencilEngine(Vec data, const Shape& shape, const Stencil& stencil, const Scheme& scheme,
               SumScales scales)
      : comm_(commOf(data)),
        shape_(shape),
        stencil_(stencil),
        scheme_(scheme),
        scales_(scales),
        pencils_(shape, sizeOf(comm_), stencil.haloWidth()),
        held_(pencils_.held(rankIn(comm_))),
        data_(data, shape, pencils_) {
    data_.fill();
  }

  [[nodiscard]] int blockLength() const override { return imageBlockLength; }

  void load(Vec state, std::int64_t iteration, Vec reference) override {
    iteration_ = iteration;
    lines_.emplace(state, shape_, pencils_).fill();
    margin_ = pencils_.margin();
    reference_.reset();
    if (reference != nullptr) reference_.emplace(reference, shape_, pencils_).fill();
    pencil_.emplace(kernels::variation::Work(stencil_, scheme_, reference != nullptr),
                    held_.section, pencils_.owned(rankIn(comm_)).section);
    pencils_.forEachCommon(held_, held_, [&](Index slice, Index row) {
      pencil_->at(slice, row) = {lines_->at(slice, row), data_.at(slice, row),
                                 reference_ ? reference_->at(slice, row) : nullptr};
    });
    halo_.emplace(lines_->exchange(&Pencils::owned, &Pencils::held));
    home_.emplace(lines_->exchange(&Pencils::owned, &Pencils::stored));
  }

  void advance(std::span<Measurement> wanted, double /*accuracy*/) override {
    std::vector<kernels::Sums> sums(wanted.size());
    std::vector<kernels::Sums*> passes;
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      for (; iteration_ < wanted[i].iteration; ++iteration_) passes.push_back(nullptr);
      passes.push_back(&sums[i]);
    }
    for (std::span left(passes); !left.empty();) left = left.subspan(runWithinMargin(left));
    check(PetscLogFlops(static_cast<double>((10 + 10 * stencil_.components()) * std::ssize(passes) *
                                            held_.section.size() * shape_.rowSize())));
    scales_.report(comm_, sums, reference_.has_value(), wanted);
  }

  void storeState() override { (*home_)(); }

 private:
  // Takes as many as one exchange allows, and says how many.
  std::size_t runWithinMargin(std::span<kernels::Sums* const> passes) {
    const Index halo = stencil_.haloWidth();
    if (margin_ < 2 * halo) {
      const Logged logged("SplitHalo");
      (*halo_)();
      margin_ = pencils_.margin();
    }
    const Index valid = margin_;
    // A margin of an odd number of halos keeps the last for measuring.
    const Index least = pencils_.margin() / halo % 2 == 1 ? 2 * halo : halo;
    std::size_t count = 0;
    for (; count < passes.size() && margin_ >= (passes[count] != nullptr ? halo : least); ++count) {
      if (passes[count] == nullptr) margin_ -= halo;
    }
    pencil_->run(passes.first(count), valid);
    return count;
  }

  MPI_Comm comm_;
  Shape shape_;
  Stencil stencil_;
  Scheme scheme_;
  SumScales scales_;
  Pencils pencils_;
  Pencils::Lines held_;
  HeldLines data_;
  std::optional<kernels::variation::Pencil> pencil_;
  std::optional<HeldLines> lines_;
  std::optional<HeldLines> reference_;
  std::optional<Exchange> halo_;
  std::optional<Exchange> home_;
  std::int64_t iteration_ = 0;
  /// How many lines beyond the owned ones are still valid.
  Index margin_ = 0;
};

}  // namespace

std::unique_ptr<Engine> createPencilEngine(Vec data, const Shape& shape, const Stencil& stencil,
                                           const Scheme& scheme, SumScales scales) {
  return std::make_unique<PencilEngine>(data, shape, stencil, scheme, scales);
}

}  // namespace cosplit
