// Offsets past 2³¹, in memory that is never touched and in files that are nearly all holes.
#include <sys/mman.h>

#include <numeric>

#include "io/hdf5/file.hpp"
#include "io/result/result_file.hpp"
#include "petsc/exchange.hpp"
#include "problems/engines/pencils.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

constexpr std::int64_t past32Bits = (std::int64_t{1} << 32) + 5;

class Untouched {
 public:
  explicit Untouched(std::int64_t size)
      : values(static_cast<double*>(mmap(nullptr, static_cast<std::size_t>(size) * sizeof(double),
                                         PROT_READ | PROT_WRITE,
                                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)),
               static_cast<std::size_t>(size)) {
    REQUIRE(values.data() != MAP_FAILED);
  }
  Untouched(const Untouched&) = delete;
  Untouched& operator=(const Untouched&) = delete;
  ~Untouched() { munmap(values.data(), values.size_bytes()); }

  std::span<double> values;
};

}  // namespace

TEST_CASE("the shares of a huge volume follow each other") {
  const Shape shape{70'000, 40'000, 1, 65'000};
  const int ranks = 1000;
  const Pencils pencils(shape, ranks);
  std::int64_t next = 0;
  std::int64_t owned = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    const Range lines = pencils.stored(rank).stretch;
    REQUIRE(lines == Range{next, next + 4'550'000});
    REQUIRE(partWith(lines.end - 1, shape.allRows(), ranks) == rank);
    next = lines.end;
    owned += pencils.owned(rank).section.size();
  }
  CHECK(owned == 4'550'000'000);
}

TEST_CASE("ranks exchange values from far into their memory", "[parallel]") {
  MPI_Comm comm = PETSC_COMM_WORLD;
  const int next = (rankIn(comm) + 1) % sizeOf(comm);
  const int before = (rankIn(comm) + sizeOf(comm) - 1) % sizeOf(comm);
  const Untouched memory(past32Bits + 2);
  memory.values[past32Bits] = 1 + rankIn(comm);
  Runs sent;
  Runs received;
  sent.add(next, past32Bits, 1);
  received.add(before, past32Bits + 1, 1);
  Exchange(comm, sent, received)(memory.values.data(), memory.values.data());
  CHECK(memory.values[past32Bits + 1] == 1 + before);
}

TEST_CASE("a vector is laid out past 32 bits, or refused", "[parallel]") {
  MPI_Comm comm = PETSC_COMM_WORLD;
  if constexpr (sizeof(PetscInt) < sizeof(std::int64_t)) {
    CHECK_THROWS_WITH(createVector(comm, past32Bits), ContainsSubstring("--with-64-bit-indices"));
  } else {
    const Untouched memory(past32Bits);
    const Vector vector = viewOf(comm, memory.values);
    const std::int64_t first = rankIn(comm) * past32Bits;
    CHECK(ownedRange(vector) == Range{first, first + past32Bits});
    CHECK(sliceOf(vector, {}, 2).first == 2 * past32Bits * sizeOf(comm) + first);
    check(VecSetValue(vector, static_cast<PetscInt>(first + past32Bits - 1), 7, INSERT_VALUES));
    CHECK(memory.values.back() == 7);
  }
}

TEST_CASE("ranks write and read the far end of a result", "[parallel]") {
  MPI_Comm comm = PETSC_COMM_WORLD;
  const Scratch scratch;
  Header header;
  header.inputShape = {1400, 1500, 1, 1300};
  header.axes = {{"fbs"}, {1, 2}, {0}};
  header.predictedCost = {1, 1};
  header.contents = {.solutionShape = header.inputShape, .history = false};
  Record done;
  done.reason = Reason::certified;

  // Each rank has the end of one of the last rows, in the last slice of the second point.
  const std::int64_t row = 1399 - rankIn(comm);
  const std::int64_t first = (((1300 + 1299) * std::int64_t{1400}) + row) * 1500 + 1497;
  Values written(3);
  std::iota(written.begin(), written.end(), 10.0 * rankIn(comm) + 1);
  h5::writeShared(comm, scratch / "r.h5", "r.h5",
                  [&](hid_t file) {
                    beginResult(file, header, {&done, &done}, 0);
                  },
                  {{"solution", {{first, written}}}});

  const h5::Id file = h5::openFile(scratch / "r.h5");
  const PointTable table(file);
  Values found(3);
  table.solutions().readBlock({0, 1, 0, 1299, row, 1497}, {1, 1, 1, 1, 1, 3}, found.data());
  CHECK(found == written);
  found.assign(3, 0);
  table.solutions().read(first, std::span(found));
  CHECK(found == written);
}

}  // namespace cosplit::test
