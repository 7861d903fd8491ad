#pragma once

#include <string>

namespace bridge {

std::string version();

}  // namespace bridge
