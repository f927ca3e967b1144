// A case as a job, through the public headers alone.
#pragma once

#include <cosplit/cosplit.hpp>

#include "case.hpp"

namespace campaign {

class Posed {
 public:
  /// Every rank holds all of the case.
  explicit Posed(const Case& problem);
  Posed(const Posed&) = delete;
  Posed& operator=(const Posed&) = delete;
  ~Posed();

  cosplit::JobSpec spec;

 private:
  Vec hold(const Values& values);
  Mat hold(const std::vector<Dense>& blocks);
  std::string save(const Dense& matrix);

  std::vector<cosplit::Vector> vectors_;
  std::vector<cosplit::Matrix> matrices_;
  std::filesystem::path file_;
};

/// All entries, on every rank.
Values gathered(Vec vector);

}  // namespace campaign
