#pragma once

#include <gmock/gmock.h>

#include "base/bad_input.hpp"
#include "protocol/wire/bytes.hpp"

namespace tests {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;
using testing::StartsWith;

inline protocol::Bytes hex(std::string_view text) { return protocol::parse_hex(text).value(); }

/// The message of the BadInput that `work` throws.
template <class Work>
std::string complaint(Work work) {
  try {
    work();
  } catch (const base::BadInput& error) {
    return error.what();
  }
  return "(accepted)";
}

}  // namespace tests
