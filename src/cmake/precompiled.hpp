// Parsing these takes most of the time of a small file, so the build does it once for each target.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <petscsnes.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <deque>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <variant>
#include <vector>
