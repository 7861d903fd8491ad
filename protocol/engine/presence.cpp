#include "protocol/engine/presence.hpp"

namespace protocol {
namespace {

using namespace std::chrono_literals;

constexpr int fewest_misses = 3;
/// More, as one late reply holds up the next two, and Power On may switch a running lamp off.
constexpr int misses_for_standby = 5;
constexpr Duration usual_patience = 4s;
constexpr Duration deafness_patience = 10s;
constexpr Duration warm_up_patience = 30s;

}  // namespace

void Presence::restart(Time now) {
  last_heard_ = now;
  misses_ = misses_since_sign_of_life_ = 0;
  silent_ = echoed_ = garbled_ = late_ = false;
}

void Presence::heard(Phase phase, Time now) {
  restart(now);
  last_phase_ = phase;
}

void Presence::missed(const Reply& reply, bool busy, Time now) {
  echoed_ = reply.echoed;
  garbled_ = reply.noisy || reply.answer != Answer::none;
  late_ = late_ || reply.late;
  misses_since_sign_of_life_ =
      reply.late ? 0 : std::min(misses_since_sign_of_life_ + 1, misses_for_standby);
  const Duration patience = last_phase_ == Phase::warming_up              ? warm_up_patience
                            : late_ || (busy && last_phase_ == Phase::on) ? deafness_patience
                            : last_phase_ == Phase::unknown               ? 0s
                                                                          : usual_patience;
  misses_ = std::min(misses_ + 1, fewest_misses);
  silent_ = silent_ || (misses_ == fewest_misses && now - last_heard_ >= patience);
}

bool Presence::presumed_off(Time now) const {
  return silent_ && misses_since_sign_of_life_ == misses_for_standby &&
         (!is_lit(last_phase_) || now - last_heard_ >= deafness_patience);
}

std::string Presence::diagnosis() const {
  if (late_) {
    return "The projector answers too late. Raise timings.reply_timeout, or check the network to "
           "the serial server.";
  }
  if (garbled_) {
    return "What comes back is not a Dell reply. Check that the port runs at 19200 8N1 in raw "
           "mode, and the cable's ground.";
  }
  if (echoed_) {
    return "Requests come back as an echo, with no reply. Check the cable for a loop between pins "
           "2 and 3, and the mains.";
  }
  return "The projector does not answer. Check the mains and the cable (pins 2 and 3); some models "
         "are also silent in standby.";
}

}  // namespace protocol
