#include "operators/channels.hpp"

#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// Calls map(from, to, channel) with each channel of x in `from`, and puts `to` into that of out.
template <class Map>
void mapChannels(std::size_t channels, Vec x, Vec from, Vec to, Vec out, Map map) {
  for (std::size_t channel = 0; channel < channels; ++channel) {
    takeComponents(x, {channels, channel}, from);
    map(from, to, channel);
    putComponents(to, {channels, channel}, out);
  }
}

// A matrix of one channel, with a work vector on either side.
struct GreyMap {
  Vector argument;
  Vector image;
  Matrix matrix;
};

class ChannelForward final : public Forward {
 public:
  ChannelForward(std::shared_ptr<Forward> grey, std::int64_t channels)
      : grey_(std::move(grey)),
        channels_(static_cast<std::size_t>(channels)),
        from_(createArgument(grey_->matrix)),
        to_(duplicate(from_)) {
    matrix = perChannel(Matrix::share(grey_->matrix), channels);
    spectrum = grey_->spectrum;
    estimatedLowest = grey_->estimatedLowest;
    uniformGain = grey_->uniformGain;
    roundoff = grey_->roundoff;
    gramCost = grey_->gramCost;
    solveCost = grey_->solveCost;
    batchSize = grey_->batchSize;
  }

  void gram(Vec x, Vec out) override {
    mapChannels(channels_, x, from_, to_, out, [&](Vec a, Vec b, auto) { grey_->gram(a, b); });
  }

  void solve(double shift, double scale, Vec b, Vec out, InnerSolve& inner) override {
    inner.error = 0;
    ensureLike(inner.guess, out);
    InnerSolve each{inner.accuracy / static_cast<double>(channels_), duplicate(to_)};
    mapChannels(channels_, b, from_, to_, out, [&](Vec from, Vec to, std::size_t channel) {
      takeComponents(inner.guess, {channels_, channel}, each.guess);
      grey_->solve(shift, scale, from, to, each);
      inner.error += each.error;
    });
    check(VecCopy(out, inner.guess));
  }

  RowSums rowSums() override {
    const RowSums grey = grey_->rowSums();
    RowSums sums{createImage(matrix), createImage(matrix)};
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      putComponents(grey.high, {channels_, channel}, sums.high);
      putComponents(grey.low, {channels_, channel}, sums.low);
    }
    return sums;
  }

  void setOptionsPrefix(const InnerPrefix& prefix) override { grey_->setOptionsPrefix(prefix); }
  KspHandle* innerKsp() override { return grey_->innerKsp(); }
  void rehearse(bool rehearsing) override { grey_->rehearse(rehearsing); }
  void runBatch() override { grey_->runBatch(); }

 private:
  std::shared_ptr<Forward> grey_;
  std::size_t channels_;
  Vector from_;
  Vector to_;
};

}  // namespace

Matrix perChannel(Matrix grey, std::int64_t channels) {
  if (channels == 1) return grey;
  const auto map =
      std::make_shared<GreyMap>(GreyMap{createArgument(grey), createImage(grey), std::move(grey)});
  const auto count = static_cast<std::size_t>(channels);
  return createShell(
      commOf(map->image), ownedRange(map->image).size() * channels,
      ownedRange(map->argument).size() * channels,
      [map, count](Vec x, Vec out) {
        mapChannels(count, x, map->argument, map->image, out,
                    [&](Vec a, Vec b, auto) { check(MatMult(map->matrix, a, b)); });
      },
      [map, count](Vec y, Vec out) {
        mapChannels(count, y, map->image, map->argument, out,
                    [&](Vec a, Vec b, auto) { check(MatMultTranspose(map->matrix, a, b)); });
      });
}

std::shared_ptr<Forward> perChannel(std::shared_ptr<Forward> grey, std::int64_t channels) {
  if (channels == 1) return grey;
  return std::make_shared<ChannelForward>(std::move(grey), channels);
}

}  // namespace cosplit
