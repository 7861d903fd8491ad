#include "bridge/version.hpp"

namespace bridge {

std::string version() { return VERSION; }

}  // namespace bridge
