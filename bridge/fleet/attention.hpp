#pragma once

#include "bridge/fleet/memory/memory.hpp"
#include "protocol/io/projector.hpp"

namespace bridge {

/// Keeps the reasons for which one projector needs a person, each with the start of its episode.
/// An episode ends only on evidence, so that neither an outage nor a restart makes a second one.
class Attention {
 public:
  /// Each must outlive it.
  Attention(base::Scheduler& clock, Memory& memory, const config::Projector& config,
            const protocol::Projector& projector);

  /// Call after anything has happened.
  void follow(bool is_still_on, bool has_just_failed_warm_up);

 private:
  /// Nothing leaves the episode as it is.
  void set(std::string_view reason, std::optional<bool> applies);
  std::optional<bool> is_on(const protocol::Setting* alarm) const;
  std::optional<bool> is_out_of_reach();

  base::Scheduler& clock_;
  Memory& memory_;
  const config::Projector& config_;
  const protocol::Projector& projector_;
  Episodes& episodes_;
  const protocol::Setting* overheating_;
  const protocol::Setting* lamp_due_;
  base::Time unseen_since_ = base::never;
};

}  // namespace bridge
