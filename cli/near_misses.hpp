#pragma once

#include <string>
#include <vector>

#include "protocol/model/model.hpp"

/// What was most likely meant by words in the wrong place. Each gives a space and then sentences,
/// or nothing. None repeats a word that may be a password.
namespace cli {

/// For a value without its setting, as in "set on".
std::string suggest_for_lone_value(const protocol::Model& model, const std::string& word);
/// The same where the model is not known.
std::string suggest_for_lone_value(const std::string& word);

/// For words whose first is no command, such as "power on" or "start".
std::string suggest_for_unknown_command(const std::vector<std::string>& words);

}  // namespace cli
