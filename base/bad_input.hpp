#pragma once

#include <stdexcept>

namespace base {

/// Something that a user wrote cannot be used. The message is meant for that user.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace base
