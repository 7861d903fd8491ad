#include "simulator/wire.hpp"

#include <algorithm>

namespace simulator {
namespace {

using namespace std::chrono_literals;
using protocol::Byte;
using protocol::frame_head_size;
using protocol::frame_start;

constexpr std::size_t most_breaches = 100;
/// As a 5100MP is reported to send it.
constexpr std::array<Byte, 16> unsolicited_frame{0xbe, 0xef, 0x10, 0x09, 0x00, 0x70, 0x17, 0x33,
                                                 0x33, 0x05, 0x00, 0xd1, 0x41, 0x31, 0x30, 0x30};

Shape shape_for(Shape shape, Code code) {
  return shape == Shape::mixed ? static_cast<Shape>((code + code / 3) % 3) : shape;
}

}  // namespace

Wire::Wire(const protocol::Model& model, Device& device, const Quirks& quirks, std::uint64_t seed)
    : model_(model),
      device_(device),
      quirks_(quirks),
      status_code_(*model.status().read),
      power_on_code_(*model.power().options.back().command),
      random_(seed) {}

void Wire::receive(ByteView bytes, Time now) {
  if (now < silent_until_) {
    breach("bytes within 5 s of Power On: " + protocol::to_hex(bytes));
  }
  for (const Byte byte : bytes) {
    input_.push_back(byte);
    if (input_.size() <= frame_start.size() && byte != frame_start[input_.size() - 1]) {
      breach("bytes outside a frame: " + protocol::to_hex(input_));
      input_.clear();
    }
    if (input_.size() < frame_head_size) {
      continue;
    }
    // The code tells the length, as rows with misprinted sizes must get through too.
    const Code code = input_[frame_head_size - 1];
    const auto declared = static_cast<std::size_t>(std::max(input_[3] - 5, 0));
    const bool misprinted = model_.misprint(code).payload_size == input_[3];
    if (input_.size() ==
        frame_head_size + (misprinted ? device_.value_size(code).value_or(declared) : declared)) {
      on_frame(input_, now);
      input_.clear();
    }
  }
}

bool Wire::is_well_framed(const Bytes& frame) const {
  const Code code = frame[frame_head_size - 1];
  return !quirks_.framing ||
         frame == protocol::encode_frame(code, ByteView(frame).subspan(frame_head_size),
                                         *quirks_.framing, model_.misprint(code));
}

void Wire::on_frame(const Bytes& frame, Time now) {
  const Code code = frame[frame_head_size - 1];
  const ByteView value = ByteView(frame).subspan(frame_head_size);
  ++requests_;
  bytes_carried_ += frame.size();
  if (std::any_of(output_.begin(), output_.end(),
                  [now](const Chunk& chunk) { return chunk.awaited && chunk.at > now; })) {
    breach("a request before the reply to the last one: code " + protocol::to_hex({&code, 1}));
  }
  if (quirks_.echo) {
    send(frame, now, false);
  }
  now += time_for(frame.size());

  if (random_.chance(quirks_.faults.lost_request)) {
    ++faults_;
    return;
  }
  device_.advance(now);
  const bool answered_before = device_.answers(now);
  const Phase phase_before = device_.phase();
  const Device::Response response = is_well_framed(frame)
                                        ? device_.execute(code, value, now)
                                        : Device::Response{Answer::unknown_command};
  // Firmware that is silent in standby still acknowledges Power On.
  const bool wakes_it = code == power_on_code_ && response.answer == Answer::accepted;
  if (wakes_it) {
    silent_until_ = now + protocol::power_on_silence;
  }
  if (response.answer == Answer::none || (!answered_before && !wakes_it)) {
    return;
  }

  ++replies_;
  send_with_faults(reply_to(code, value, response), response.answer, code, now);
  // The same text after the same reading twice in a row would pass for a part of it.
  if (quirks_.debug_text &&
      (device_.phase() != phase_before || (random_.chance(0.02) && code != debug_text_followed_))) {
    debug_text_followed_ = code;
    constexpr std::string_view text = "Fan 2 at 1800 rpm, lamp driver idle\r\n";
    send(Bytes(text.begin(), text.end()), now + 60ms, false);
  }
}

int Wire::bytes_left_out_of_reading(Code code) const {
  const protocol::ShortReplies& forms = model_.read_by(code)->short_replies;
  if ((quirks_.bare_status && code == status_code_) ||
      (quirks_.short_replies && !forms.bare_values.empty())) {
    return 2;
  }
  return quirks_.short_replies && forms.code_first ? 1 : 0;
}

Bytes Wire::reply_to(Code code, ByteView value, const Device::Response& response) const {
  Bytes reply{static_cast<Byte>(response.answer), code};
  const bool accepted = response.answer == Answer::accepted;
  const Shape shape = shape_for(accepted ? quirks_.acknowledgement : quirks_.refusal, code);
  if (!response.reading.empty()) {
    for (const Byte byte : response.reading) {
      reply.push_back(byte);
    }
  } else if (shape == Shape::bare) {
    reply.pop_back();
  } else if (shape == Shape::value && accepted) {
    reply.push_back(value.empty() ? 1 : value[0]);
  }
  if (!response.reading.empty()) {
    reply.erase(reply.begin(), reply.begin() + bytes_left_out_of_reading(code));
  }
  if (quirks_.garbled_replies) {
    // A receiver at the wrong baud rate sees mostly stop bits, which are ones.
    std::ranges::for_each(reply, [](Byte& byte) { byte |= 0xe0; });
  }
  return reply;
}

void Wire::send_with_faults(Bytes reply, Answer answer, Code code, Time now) {
  const Quirks::Faults& faults = quirks_.faults;
  const bool lost = random_.chance(faults.lost_reply);
  const bool late = random_.chance(faults.late);
  // A text that is cut twice in a row would pass for a shorter one.
  const bool truncated =
      reply.size() > 2 && random_.chance(faults.truncated) && code != text_cut_last_;
  const bool stalled = random_.chance(faults.stalled) && code != text_cut_last_;
  if (const auto* setting = model_.read_by(code);
      setting != nullptr && setting->type == protocol::Type::text && !lost && !late) {
    text_cut_last_ = truncated || stalled ? std::optional(code) : std::nullopt;
  }
  if (lost) {
    ++faults_;
    return;
  }
  if (late) {
    delayed_until_ = std::max(delayed_until_, now + random_.milliseconds(1000, 2500));
  }
  if (truncated) {
    reply.pop_back();
  }
  // The same corruption in readings close together would pass for a real change.
  if (code == status_code_ && reply.size() == 3 && clean_statuses_ > 8 &&
      random_.chance(faults.corrupt_status)) {
    reply[2] = static_cast<Byte>(random_.between(0, 6));
    clean_statuses_ = 0;
    ++faults_;
  } else if (code == status_code_ && clean_statuses_ <= 8) {
    ++clean_statuses_;
  }

  const bool split = random_.chance(faults.split);
  // After a stall or a cut, the other end may fairly take a reply's start for all of it.
  has_stalled_ = has_stalled_ || stalled || truncated;
  delayed_until_ = std::max(delayed_until_, now + faults.latency);
  const bool on_time = delayed_until_ <= now;
  if (on_time && !truncated) {
    on_sound_reply(answer);
  }
  if (!on_time || truncated || stalled) {
    ++faults_;
  }
  Time at = std::max(now, delayed_until_);
  if (random_.chance(faults.noise / 2)) {
    ++faults_;
    send(noise(code), at, false);
  }
  if (split || stalled || has_stalled_) {
    const auto stall_before = static_cast<std::size_t>(random_.between(1, 3));
    for (std::size_t i = 0; i < reply.size(); ++i) {
      if (split) {
        at += random_.milliseconds(0, 16);
      }
      if (stalled && i == stall_before) {
        at += random_.milliseconds(60, 250);
      }
      send({&reply[i], 1}, at, on_time && (i == 0 || !has_stalled_));
    }
  } else {
    send(reply, at, on_time);
  }
  if (truncated) {
    // Other bytes straight after the cut would pass for the missing ones, beyond all detection.
    send({}, output_.back().at + 100ms, false);
  } else if (random_.chance(faults.noise / 2)) {
    ++faults_;
    send(noise(code), at, false);
  }
}

/// Any bytes but those that no reader could tell from a reply: 00, 01 or 02 as the first or last
/// byte, or before a command's code.
Bytes Wire::noise(Code code) {
  Bytes bytes(static_cast<std::size_t>(random_.between(1, 6)));
  bool follows_answer = false;
  for (Byte& byte : bytes) {
    const bool inside = &byte != &bytes.front() && &byte != &bytes.back();
    do {
      byte = static_cast<Byte>(!inside ? random_.between(0xc0, 0xff)
                                       : random_.between(0, random_.chance(0.5) ? 2 : 0xff));
    } while (follows_answer && device_.value_size(byte));
    follows_answer = byte <= static_cast<Byte>(Answer::unknown_command);
  }
  // The same noise after the same reading twice in a row would pass for a part of it.
  bytes.front() ^= bytes.front() == last_noise_start_[code] ? 1 : 0;
  last_noise_start_[code] = bytes.front();
  return bytes;
}

void Wire::send(ByteView bytes, Time not_before, bool awaited) {
  const Time start = output_.empty() ? not_before : std::max(not_before, output_.back().at);
  output_.push_back({start + time_for(bytes.size()), Bytes(bytes.begin(), bytes.end()), awaited});
  bytes_carried_ += bytes.size();
}

Bytes Wire::take_output(Time now) {
  device_.advance(now);
  if (quirks_.unsolicited_frames && now >= next_unsolicited_) {
    next_unsolicited_ = now + random_.milliseconds(2000, 4000);
    if (protocol::is_lit(device_.phase())) {
      send(ByteView(unsolicited_frame).first(5), now, false);
      send(ByteView(unsolicited_frame).subspan(5), now, false);
    }
  }
  Bytes bytes;
  for (; !output_.empty() && output_.front().at <= now; output_.pop_front()) {
    for (const Byte byte : output_.front().bytes) {
      bytes.push_back(byte);
    }
  }
  return bytes;
}

Time Wire::next_deadline() const {
  const Time unsolicited = quirks_.unsolicited_frames ? next_unsolicited_ : base::never;
  return output_.empty() ? unsolicited : std::min(unsolicited, output_.front().at);
}

void Wire::disconnect() {
  input_.clear();
  output_.clear();
}

Duration Wire::time_for(std::size_t byte_count) const {
  return quirks_.throttled ? protocol::byte_time * static_cast<int>(byte_count) : Duration{};
}

void Wire::breach(const std::string& what) {
  if (breaches_.size() < most_breaches) {
    breaches_.push_back(what);
  }
}

}  // namespace simulator
