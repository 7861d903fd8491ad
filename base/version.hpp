#pragma once

#include <string>

namespace base {

std::string version();

}  // namespace base
