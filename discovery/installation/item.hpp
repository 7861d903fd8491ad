#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <optional>

#include "base/json.hpp"

/// What `home-assistant install` makes in Home Assistant. Each item carries a stamp with a checksum
/// of its own content. So a later run, from any machine, can tell what was made by an earlier one
/// and whether the owner has edited it since, and no record can get out of step.
namespace discovery {

enum class Kind : std::uint8_t { blueprint, player, view, overview };

struct Item {
  Kind kind = Kind::blueprint;
  std::string name;    ///< a projector's id, a blueprint's file name, or the overview's path
  base::Json content;  ///< without the stamp
};

struct Stamp {
  std::string name;
  std::string bridge_id;
  std::string checksum;
};

/// The order of an object's keys does not count, as Home Assistant does not keep it.
std::string checksum_of(const base::Json& content);

std::string stamp_text(const Item& item, std::string_view bridge_id);

/// The item's content as it is sent to Home Assistant.
base::Json stamped(const Item& item, std::string_view bridge_id);

/// Takes the stamp out of content that came from Home Assistant, if it has one.
std::optional<Stamp> take_stamp(Kind kind, base::Json& content);

}  // namespace discovery
