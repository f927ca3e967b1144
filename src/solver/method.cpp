#include "cosplit/method.hpp"

#include <algorithm>

#include "petsc/vectors.hpp"

namespace cosplit {

Vector Method::createState(Vec model) {
  return duplicate(model);
}

void Method::lift(Vec point, Vec x) {
  check(VecCopy(point, x));
}

void Method::estimate(Vec x, Vec y) {
  check(VecCopy(x, y));
}

double Method::residual(Vec x, Vec /*y*/, Vec next) {
  return distance(next, x);
}

double Method::stateNorm(Vec x) {
  return norm(x);
}

double Method::initialBound(Vec x, Vec reference, Vec scratch) {
  lift(reference, scratch);
  return distance(x, scratch);
}

void Method::requestAccuracy(double error) {
  a.requestAccuracy(error / (2 * amplification()));
  b.requestAccuracy(error / (2 * amplification()));
}

double Method::inexactness() const {
  return amplification() * (a.resolventError() + b.resolventError());
}

Method::Sensitivity Method::sensitivity() const {
  return {std::max(1.0, amplification() / 2), tau};
}

Vec Method::work(Vec model) {
  return ensureLike(work_, model);
}

Vec Method::gradientAt(Vec y) {
  a.apply(y, work(y));
  b.apply(y, ensureLike(secondWork_, y));
  combine(work_, 1, work_, 1, secondWork_);
  return work_;
}

}  // namespace cosplit
