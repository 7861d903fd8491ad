#include "protocol/engine/line.hpp"

#include <algorithm>
#include <utility>

namespace protocol {
namespace {

using namespace std::chrono_literals;

/// A reply is recognised as late for this many time-outs after its request.
constexpr int late_horizon = 3;
/// An unsolicited frame or a burst of noise may pause for this many gaps.
constexpr int longest_pause = 6;
constexpr int most_lost_in_a_row = 3;
/// Covers a clock in the projector that runs slower than ours.
constexpr Duration silence_margin = 50ms;

}  // namespace

Line::Line(const Model& model, const Timings& timings, Dialect& dialect, Transmit transmit)
    : model_(model),
      timings_(timings),
      dialect_(dialect),
      transmit_(std::move(transmit)),
      power_on_(*model.at("power").options.back().command) {}

void Line::send(Request request, Time now) {
  std::erase_if(loose_ends_, [now](const LooseEnd& end) { return end.until <= now; });
  const auto learned = dialect_.framings.find(request.code);
  const bool repeats_overdue = request.is_read() && needs_fence(request, now);
  exchange_ = Exchange{.request = std::move(request), .repeats_overdue = repeats_overdue};
  transmit(learned != dialect_.framings.end() ? learned->second : Framing::rule, now);
}

Bytes Line::frame_for(Framing framing) const {
  const Request& request = exchange_->request;
  return encode_frame(request.code, request.value, framing, model_.misprint(request.code));
}

std::optional<Framing> Line::untried_framing() const {
  const std::vector<Bytes>& tried = exchange_->frames_tried;
  for (const Framing framing : all_framings) {
    if (std::find(tried.begin(), tried.end(), frame_for(framing)) == tried.end()) {
      return framing;
    }
  }
  return std::nullopt;
}

void Line::transmit(Framing framing, Time now) {
  Exchange& exchange = *exchange_;
  const Request& request = exchange.request;
  exchange.frames_tried.push_back(frame_for(framing));
  exchange.framing = framing;
  exchange.sent = now;
  exchange.decoded = {};
  exchange.heard = exchange.paused = false;

  Expectation expectation{.frame = exchange.frames_tried.back(),
                          .min_size = static_cast<std::size_t>(request.reading_size.min),
                          .max_size = static_cast<std::size_t>(request.reading_size.max),
                          .open_ended = request.raw};
  for (const LooseEnd& end : loose_ends_) {
    if (end.reading_size > 0 && (end.timed_out || end.code != request.code)) {
      expectation.overdue.push_back({end.code, end.reading_size});
    }
  }
  decoder_.expect(std::move(expectation), last_byte_ < now - longest_pause * timings_.reply_gap);
  if (request.secret) {
    secret_until_ = now + late_horizon * timings_.reply_timeout;
  }
  transmit_(exchange.frames_tried.back(), request.secret);
}

void Line::receive(ByteView bytes, Time now) {
  if (bytes.empty()) {
    return;
  }
  const bool starts_reply = exchange_ && bytes[0] <= static_cast<Byte>(Answer::unknown_command);
  if (cut_short_ && !starts_reply && bytes[0] != frame_start[0]) {
    dialect_.shapes.erase(*cut_short_);
  }
  cut_short_.reset();

  if (!exchange_) {
    note_late_replies(bytes);
  }
  Decoded decoded = decoder_.feed(bytes);
  if (exchange_) {
    exchange_->paused =
        exchange_->paused || (exchange_->heard && now - last_byte_ > timings_.reply_gap);
    exchange_->heard = true;
    exchange_->decoded = std::move(decoded);
  }
  last_byte_ = now;
}

/// Between exchanges, where the decoder does not look for them.
void Line::note_late_replies(ByteView bytes) {
  for (const Byte byte : bytes) {
    const auto is_owed = [byte](const LooseEnd& end) { return end.timed_out && end.code == byte; };
    const bool follows_success = std::exchange(previous_byte_, byte) == 0;
    heard_late_ = heard_late_ ||
                  (follows_success && std::any_of(loose_ends_.begin(), loose_ends_.end(), is_owed));
  }
}

/// A row whose size is misprinted leaves other firmware waiting for a byte that never comes. If
/// all other framings were unknown to it, that silence means the same.
bool Line::stalls_on_printed_row() {
  const Exchange& exchange = *exchange_;
  return exchange.decoded.answer == Answer::none && exchange.request.is_read() &&
         exchange.framing == Framing::printed_row && exchange.frames_tried.size() > 1 &&
         ++unanswered_rows_[exchange.request.code] > most_lost_in_a_row;
}

bool Line::has_learned_shape() const {
  const Decoded& decoded = exchange_->decoded;
  const auto shape = dialect_.shapes.find({exchange_->request.code, decoded.answer});
  return !exchange_->request.raw && shape != dialect_.shapes.end() && shape->second.certain &&
         shape->second.size == decoded.bytes.size();
}

/// A reading that lost its end may have borrowed the first byte of an unsolicited frame.
bool Line::may_hold_frame() const {
  const Bytes& bytes = exchange_->decoded.bytes;
  return std::find(bytes.begin(), bytes.end(), frame_start[0]) != bytes.end();
}

/// Whether a reply without a code might belong to an earlier request.
bool Line::could_be_older() const {
  return !std::all_of(loose_ends_.begin(), loose_ends_.end(),
                      [](const LooseEnd& end) { return end.is_refused_read(); });
}

Time Line::end_of_exchange() const {
  const Decoded& decoded = exchange_->decoded;
  const Time timeout = exchange_->sent + timings_.reply_timeout;
  if (decoded.answer == Answer::none) {
    return timeout;
  }
  if (decoded.anonymous()) {
    // Were that 02 only noise, sending another framing would press a key twice.
    const bool risks_repeat = decoded.answer == Answer::unknown_command &&
                              !exchange_->request.repeatable && untried_framing();
    if (decoded.noisy || could_be_older() || risks_repeat) {
      return timeout;
    }
  }
  if (!decoded.noisy && !may_hold_frame() && (decoded.complete || has_learned_shape())) {
    return last_byte_;
  }
  return std::min(last_byte_ + timings_.reply_gap, timeout);
}

std::optional<Reply> Line::poll(Time now) {
  if (!exchange_ || now < end_of_exchange()) {
    return std::nullopt;
  }
  Decoded& decoded = exchange_->decoded;
  if (decoded.answer == Answer::unknown_command) {
    const bool may_be_noise = decoded.noisy && !exchange_->request.repeatable;
    if (decoded.anonymous() && (may_be_noise || could_be_older())) {
      decoded.answer = Answer::none;
    } else if (const auto framing = untried_framing()) {
      decoder_.rest();
      transmit(*framing, now);
      return std::nullopt;
    }
  }
  return finish(now);
}

void Line::learn() {
  const Exchange& exchange = *exchange_;
  const Decoded& decoded = exchange.decoded;
  const Code code = exchange.request.code;
  dialect_.echoes = decoded.echoed;
  if (decoded.answer != Answer::unknown_command) {
    if (exchange.framing == Framing::rule) {
      dialect_.framings.erase(code);
    } else {
      dialect_.framings[code] = exchange.framing;
    }
  }
  const Range& size = exchange.request.reading_size;
  const bool fixed = decoded.answer == Answer::accepted && size.min > 0 && size.min == size.max;
  if (decoded.noisy || fixed || exchange.request.raw) {
    return;
  }
  Dialect::Shape& shape = dialect_.shapes[{code, decoded.answer}];
  shape = {decoded.bytes.size(), shape.size == decoded.bytes.size()};
  if (!decoded.complete) {
    cut_short_ = {code, decoded.answer};
  }
}

bool Line::is_suspect() const {
  const Decoded& decoded = exchange_->decoded;
  const Range& size = exchange_->request.reading_size;
  // A reading of unknown width may have borrowed a byte of noise.
  const bool may_hold_noise = size.min != size.max && decoded.complete && !has_learned_shape();
  return decoded.noisy || decoded.late || exchange_->paused || may_hold_frame() || may_hold_noise;
}

Reply Line::finish(Time now) {
  Exchange& exchange = *exchange_;
  const Decoded& decoded = exchange.decoded;
  const Code code = exchange.request.code;
  const bool answered = decoded.answer != Answer::none;
  const Answer answer = stalls_on_printed_row() ? Answer::unknown_command : decoded.answer;
  const bool suspect = is_suspect();
  if (answered) {
    learn();
  }
  Reply reply{.request = std::move(exchange.request),
              .answer = answer,
              .bytes = decoded.bytes,
              .suspect = suspect,
              .noisy = decoded.noisy,
              .echoed = decoded.echoed,
              .late = std::exchange(heard_late_, false) || decoded.late,
              .took = answered ? last_byte_ - exchange.sent : Duration{}};

  const Time horizon = exchange.sent + late_horizon * timings_.reply_timeout;
  if (reply.request.is_read() && reply.accepted()) {
    if (decoded.late || can_be_fence(code, now)) {
      loose_ends_.clear();
    }
  } else {
    // A reading that may have been the overdue one: only waiting tells the two apart.
    if (exchange.repeats_overdue && decoded.late) {
      keep_quiet_until(horizon);
    }
    const bool timed_out =
        !answered || (decoded.anonymous() && now >= exchange.sent + timings_.reply_timeout);
    loose_ends_.push_back(
        {code, static_cast<std::size_t>(reply.request.reading_size.min), timed_out, horizon});
  }

  if (code == power_on_) {
    keep_quiet_until(now + power_on_silence + silence_margin);
  }
  decoder_.rest();
  exchange_.reset();
  return reply;
}

void Line::abort(Time now) {
  if (!exchange_) {
    return;
  }
  exchange_->decoded = {};
  finish(now);
}

Time Line::next_deadline(Time now) const {
  if (exchange_) {
    return end_of_exchange();
  }
  Time next = quiet_until_ > now ? quiet_until_ : never;
  for (const LooseEnd& end : loose_ends_) {
    if (end.until > now) {
      next = std::min(next, end.until);
    }
  }
  return next;
}

bool Line::needs_fence(const Request& request, Time now) const {
  return std::any_of(loose_ends_.begin(), loose_ends_.end(), [&](const LooseEnd& end) {
    return end.until > now && (!request.is_read() || (end.timed_out && end.code == request.code));
  });
}

bool Line::can_be_fence(Code code, Time now) const {
  return std::none_of(loose_ends_.begin(), loose_ends_.end(),
                      [&](const LooseEnd& end) { return end.until > now && end.code == code; });
}

}  // namespace protocol
