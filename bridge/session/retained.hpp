#pragma once

#include "bridge/fleet/unit.hpp"
#include "bridge/session/import.hpp"
#include "bridge/topics/payloads.hpp"
#include "bridge/topics/topics.hpp"
#include "mqtt/outbox.hpp"

/// What should be retained on the broker, and the messages that make it so. All of it is pure.
namespace bridge {

/// Stands for a payload, so that payloads need neither be kept nor be built to be compared.
using Digest = std::uint64_t;
inline constexpr Digest unknown_payload = 0;

/// How much of a projector is published in one step.
enum class Detail {
  values,     ///< all but the large document for Home Assistant
  discovery,  ///< that too
};

/// One topic that should be retained.
struct Retained {
  std::string topic;
  Digest digest = unknown_payload;
  std::function<std::string()> payload;  ///< null if it is to stay as it is
  Detail detail = Detail::values;
};

/// What the broker holds of one projector, or of the bridge itself, as far as we know. The bridge
/// learns that from each projector's retained `info`, which is called its claim.
struct Holdings {
  struct Topic {
    std::string name;
    Digest digest = unknown_payload;
  };

  /// Notes a topic that may exist.
  void add(std::string topic);
  /// Notes a claim, and all the topics that it names.
  void add(const Topics& names, const std::string& id, Claim found);
  /// Makes the next difference include this topic again.
  void forget_payload(const std::string& topic);
  /// Whether another installation has left it behind under our bridge id.
  bool is_orphan(const Topics& bridge) const {
    return claim && !is_ours && claim->bridge_id == bridge.bridge_id();
  }

  std::vector<Topic> topics;
  std::optional<Claim> claim;  ///< without its settings, which are among the topics
  bool is_ours = false;        ///< the claim is, so that we may remove the topics
};

/// Entities that Home Assistant may still have, although the projector no longer does. It drops
/// one only if it sees it go. If it was down then, it has to see the entity come and go once more.
struct OldEntities {
  enum class Removal { due, sent, to_repeat };

  std::string document;  ///< the discovery document that has them; empty if there are none
  Removal removal = Removal::due;
};

/// Some payloads are too costly to build just to compare them. These numbers stand in for their
/// digests, and are changed when the payload has to be published again.
struct Revisions {
  Digest description = 1;  ///< `info` and discovery
  Digest health = 1;
};

/// What a bridge clears before it disconnects, because its next connection will not use it.
struct Farewell {
  bool clear_bridge = false;
  bool clear_projectors = false;
  bool clear_discovery = false;  ///< only along with the projectors
  /// The bridge's next topics, if they differ and are on the same broker.
  std::optional<Topics> successor;
};

/// All that decides what one projector should have on the broker.
struct Situation {
  const Topics& topics;
  const std::string& id;
  const Unit* unit = nullptr;          ///< null if it is not configured, or is to be forgotten
  const Farewell* farewell = nullptr;  ///< null unless the bridge is leaving
  Revisions revisions;
  const RetainedPayloads* orphan = nullptr;  ///< what the broker has, if it is an orphan
};

/// The result refers to the topics and the unit, and is valid until either changes.
std::vector<Retained> what_to_retain(const Situation& situation, const Holdings& held);

/// Returns the messages that take the broker from `held` to `wanted`, and updates `held` to match.
/// Whatever is not wanted is cleared, but publishing stops at the given level of detail.
std::vector<mqtt::Message> close_difference(std::vector<Retained> wanted, Holdings& held,
                                            Detail up_to = Detail::discovery);

/// Returns the messages that remove old entities, if any are due. They are not retained.
std::vector<mqtt::Message> remove_entities(const Situation& situation, OldEntities& old);

/// A topic whose payload is cheap to have at hand.
Retained retained_text(std::string topic, std::string text);
/// What the projector's `info` says, but for its settings.
Claim claim_of(const Topics& topics, const config::Projector& projector);
discovery::Device device_of(const Topics& topics, const Unit& unit);
/// Changes whenever the projector's firmware has revealed something that its description shows.
Digest digest_of_firmware(const Unit& unit);

}  // namespace bridge
