#pragma once

#include <hdf5.h>

#include <map>
#include <string>

namespace cosplit {

/// Format 2 adds the axes `slice` and `item`. A job that has neither is stored in format 1.
inline constexpr std::int64_t formatVersion = 2;

/// The data's hash and every option that changes a result, by name. Points with equal settings
/// belong to the same sweep. A later option is left out at its default, so old files still match.
using Settings = std::map<std::string, std::string>;

std::string fingerprintOf(const Settings& settings);

/// "-split_rtol was 1e-08 and is now 1e-06", for each setting that differs.
std::string describeDifferences(const Settings& stored, const Settings& wanted);

/// The attributes that every file of a sweep begins with. `kind` is result, job, part and so on.
void writeIdentity(hid_t file, const std::string& kind, const Settings& settings);

/// Throws h5::Failure if the file is of another kind, and InputError if it is of a later format.
Settings readIdentity(hid_t file, const std::string& kind);

}  // namespace cosplit
