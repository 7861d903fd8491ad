#pragma once

#include <vector>

#include "discovery/installation/item.hpp"

namespace discovery {

/// An item as Home Assistant has it.
struct Found {
  Item item;
  std::optional<Stamp> stamp;  ///< nothing if the owner made it
  std::string handle;          ///< by which Home Assistant's API knows it
  /// The owner has added something that an update keeps and a removal would lose.
  bool customised = false;
  /// Home Assistant would refuse to remove it, or another bridge needs it.
  bool in_use = false;
  /// It is saved, but what Home Assistant has loaded does not match that.
  bool needs_reload = false;

  bool is_as_stamped() const { return stamp && stamp->checksum == checksum_of(item.content); }
};

/// For content that may hold a stamp. A stamp knows the item's name better than `name` does.
Found found_item(Kind kind, const std::string& name, base::Json content, std::string handle);

enum class Action : std::uint8_t {
  create,
  update,
  remove,
  none,
  leave_edited,
  leave_owners,
  leave_in_use
};

struct Step {
  Action action = Action::none;
  Item item;  ///< as it is wanted; or as it was found, if it is not wanted
  std::optional<Found> found;
};

/// The steps from what Home Assistant has to what is wanted, for items of one kind. The owner's
/// work is overwritten only with `force`, and what the owner made is never removed.
std::vector<Step> plan(const std::vector<Item>& wanted, const std::vector<Found>& found,
                       std::string_view bridge_id, bool force);

}  // namespace discovery
