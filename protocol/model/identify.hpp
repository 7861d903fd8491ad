#pragma once

#include "protocol/model/model.hpp"
#include "protocol/wire/reply_decoder.hpp"

namespace protocol {

struct Sample {
  Answer answer = Answer::none;
  Bytes reading;
};

/// A stand-in that has every read of every built-in model.
Model model_of_all_reads();

struct Identification {
  /// The built-in models that fit best. Several if their reads cannot tell them apart.
  std::vector<std::string> candidates;
  /// What the best fit does not explain, such as "lacks the read of source".
  std::vector<std::string> discrepancies;
};

Identification identify(const std::map<Code, Sample>& samples);

}  // namespace protocol
