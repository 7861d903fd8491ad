#include "base/version.hpp"

namespace base {

std::string version() { return VERSION; }

}  // namespace base
