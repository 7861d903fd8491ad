#include "bridge/fleet/attention.hpp"

namespace bridge {

Attention::Attention(base::Scheduler& clock, Memory& memory, const config::Projector& config,
                     const protocol::Projector& projector)
    : clock_(clock),
      memory_(memory),
      config_(config),
      projector_(projector),
      episodes_(memory.record_of(config.id).attention),
      overheating_(config.model->with_role(protocol::Role::overheating)),
      lamp_due_(config.model->with_role(protocol::Role::lamp_due)) {}

void Attention::follow(bool is_still_on, bool has_just_failed_warm_up) {
  set("still_on", is_still_on);
  set("out_of_reach", is_out_of_reach());
  if (has_just_failed_warm_up || projector_.engine().state().phase() == protocol::Phase::on) {
    set("warm_up_failed", has_just_failed_warm_up);
  }
  set("too_hot", is_on(overheating_));
  set("lamp_due", is_on(config_.lamp_life ? lamp_due_ : nullptr));
}

std::optional<bool> Attention::is_on(const protocol::Setting* alarm) const {
  if (alarm == nullptr) {
    return false;
  }
  const protocol::Value& value = projector_.engine().state().value(*alarm);
  return protocol::is_known(value) ? std::optional(value == protocol::Value("ON")) : std::nullopt;
}

/// An outage that the controls ride out is worth nobody's attention.
std::optional<bool> Attention::is_out_of_reach() {
  const protocol::Engine& engine = projector_.engine();
  if (engine.online() || !engine.lamp().may_be_lit()) {
    unseen_since_ = base::never;
    return false;
  }
  unseen_since_ = std::min(unseen_since_, clock_.now());
  const bool lasts = clock_.now() - unseen_since_ >= config_.timings.outage_hold;
  return lasts && projector_.is_out_of_reach() ? std::optional(true) : std::nullopt;
}

void Attention::set(std::string_view reason, std::optional<bool> applies) {
  const auto episode = episodes_.find(reason);
  if (!applies || *applies == (episode != episodes_.end())) {
    return;
  }
  if (*applies) {
    episodes_.emplace(reason, clock_.wall_time());
  } else {
    episodes_.erase(episode);
  }
  memory_.save(config_.id);
}

}  // namespace bridge
