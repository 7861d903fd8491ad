#pragma once

#include <string_view>

namespace base {

// Word processors, phones and web pages turn straight quotes into these, in each language's style.

bool starts_with_curly_quote(std::string_view text);

/// What stands between two quotes of which at least one is curly. Any other text comes back whole.
std::string_view without_curly_quotes(std::string_view text);

}  // namespace base
