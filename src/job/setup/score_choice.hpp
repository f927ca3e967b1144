// Which score chooses a job's best point. Calls are collective.
#pragma once

#include "job/setup/item_scores.hpp"
#include "job/setup/stored_choices.hpp"

namespace cosplit {

/// Fills in the scores of the header's contents, and the note `score_reason`, by a typical item.
/// The header's axes are as they were asked for. Returns the deviation of the noise, if that is
/// shown to be white. Throws InputError if the score that is asked for cannot be had.
std::optional<double> chooseScore(Header& header, const JobSpec& spec, bool isSweep,
                                  ItemScores& item, const StoredChoices& stored);

/// Warns if the noise is plainly not what the header's score assumes.
void warnOfScore(Header& header, const JobSpec& spec, ItemScores& item, double sigma);

}  // namespace cosplit
