// All of the library. docs/library.md is its guide.
#pragma once

#include "cosplit/error.hpp"
#include "cosplit/job.hpp"
#include "cosplit/method.hpp"
#include "cosplit/result.hpp"
#include "cosplit/split.hpp"
#include "cosplit/terms.hpp"
#include "cosplit/theory.hpp"
