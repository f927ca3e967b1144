#include "petsc/pieces.hpp"

#include "petsc/comm.hpp"
#include "petsc/handover.hpp"

namespace cosplit {

Pieces::Pieces(MPI_Comm comm, const std::vector<std::int64_t>& localSizes, std::size_t shared)
    : shared_(shared) {
  for (const std::int64_t size : localSizes) {
    const auto own = static_cast<PetscInt>(size);
    Vec* view = views_.emplace_back().receive();
    check(sizeOf(comm) == 1 ? VecCreateSeqWithArray(comm, 1, own, nullptr, view)
                            : VecCreateMPIWithArray(comm, 1, own, PETSC_DECIDE, nullptr, view));
  }
}

Vector Pieces::create() const {
  auto size = static_cast<std::int64_t>(shared_);
  for (const Vector& view : views_) size += ownedRange(view).size();
  return createVector(commOf(views_.front()), size);
}

Pieces::Open::Open(const Pieces& pieces, Vec whole) : pieces_(pieces), values_(whole) {
  double* start = values_.data();
  for (const Vector& view : pieces.views_) {
    check(VecPlaceArray(view, start));
    start += localSizeOf(view);
  }
}

Pieces::Open::~Open() {
  for (const Vector& view : pieces_.views_) static_cast<void>(VecResetArray(view));
}

template <class Visit>
void Pieces::forEachStretch(Vec ordered, bool reading, Visit visit) const {
  const Range held = ownedRange(ordered);
  std::size_t start = 0;
  std::int64_t before = 0;
  const auto one = [&](Range own, std::int64_t size) {
    const Range part = overlapOf(held, {before, before + size});
    visit(start, Range{before + own.begin, before + own.end},
          static_cast<std::size_t>(part.begin - held.begin), part);
    start += count(own);
    before += size;
  };
  for (const Vector& view : views_) one(ownedRange(view), sizeOf(view));
  const auto shared = static_cast<std::int64_t>(shared_);
  one({0, reading || rankIn(commOf(ordered)) == 0 ? shared : 0}, shared);
}

Vector Pieces::inOrder(Vec whole) const {
  auto size = static_cast<std::int64_t>(shared_);
  for (const Vector& view : views_) size += sizeOf(view);
  Vector ordered = createEvenVector(commOf(whole), size);
  const Reading from(whole);
  const Writing to(ordered);
  forEachStretch(ordered, false, [&](std::size_t start, Range own, std::size_t place, Range part) {
    Handover(commOf(whole), own, part)(from.data() + start, to.data() + place);
  });
  return ordered;
}

void Pieces::fromOrder(Vec ordered, Vec whole) const {
  const Reading from(ordered);
  const Writing to(whole);
  forEachStretch(ordered, true, [&](std::size_t start, Range own, std::size_t place, Range part) {
    Handover(commOf(whole), part, own)(from.data() + place, to.data() + start);
  });
}

}  // namespace cosplit
