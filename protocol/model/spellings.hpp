#pragma once

#include <string_view>
#include <vector>

namespace protocol {

/// Every name that Dell's models have for the option that one of them calls `label`.
std::vector<std::string_view> other_spellings(std::string_view label);

}  // namespace protocol
