#pragma once

#include <map>
#include <set>

#include "protocol/wire/frame.hpp"
#include "protocol/wire/reply_decoder.hpp"

namespace protocol {

/// What has been learned of one unit's firmware.
struct Dialect {
  /// The length of one command's replies of one kind. It counts once it has been seen twice.
  struct Shape {
    std::size_t size = 0;
    bool certain = false;
  };
  using ShapeKey = std::pair<Code, Answer>;

  std::map<ShapeKey, Shape> shapes;
  std::map<Code, Framing> framings;  ///< where the rule's frame is not the one that works
  std::set<Code> missing_reads;
  std::map<Code, Bytes> unlisted_readings;  ///< the last of each read
  /// Every value of a choice that has been read, and that the model does not list.
  std::set<std::pair<Code, Byte>> unlisted_options;
  bool echoes = false;
  bool needs_second_power_off = false;
  bool silent_in_standby = false;
  bool answers_in_standby = false;
};

}  // namespace protocol
