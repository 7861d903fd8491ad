#pragma once

#include "base/json.hpp"

namespace cli {

/// `rows` is an array of objects that have the same keys, which make the header. It is not empty.
/// A spreadsheet takes none of the text for a formula.
std::string format_csv(const base::Json& rows);

}  // namespace cli
