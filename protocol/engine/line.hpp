#pragma once

#include <algorithm>
#include <functional>

#include "protocol/engine/dialect.hpp"
#include "protocol/engine/timings.hpp"
#include "protocol/model/model.hpp"

namespace protocol {

struct Request {
  Code code = 0;
  Bytes value;
  Range reading_size;       ///< 0 to 0 unless it is a read
  bool repeatable = false;  ///< executing it twice does no harm
  bool raw = false;
  bool secret = false;

  static Request read(const Setting& setting) {
    return {.code = *setting.read, .reading_size = setting.size, .repeatable = true};
  }
  bool is_read() const { return reading_size.min > 0; }
};

struct Reply {
  Request request;
  Answer answer = Answer::none;
  Bytes bytes;
  bool suspect = false;  ///< something about its arrival was odd, so its value may be wrong
  bool noisy = false;
  bool echoed = false;
  bool late = false;  ///< an earlier request's reply came, so the projector is there
  Duration took{};

  bool accepted() const { return answer == Answer::accepted; }
  ByteView value() const { return ByteView(bytes).subspan(std::min<std::size_t>(2, bytes.size())); }
};

/// One request on the wire at a time. Decides when a reply has ended, tries the other framings
/// after "unknown command", and keeps track of replies that may still come.
class Line {
 public:
  using Transmit = std::function<void(ByteView frame, bool secret)>;

  Line(const Model& model, const Timings& timings, Dialect& dialect, Transmit transmit);

  bool ready(Time now) const { return !exchange_ && now >= quiet_until_; }
  bool awaits_reply() const { return exchange_.has_value(); }
  Time quiet_until() const { return quiet_until_; }
  void keep_quiet_until(Time when) { quiet_until_ = std::max(quiet_until_, when); }
  void send(Request request, Time now);
  void receive(ByteView bytes, Time now);
  /// The reply, once there is no point in waiting for more.
  std::optional<Reply> poll(Time now);
  /// Gives up the exchange, as the link has gone.
  void abort(Time now);
  /// When `poll` or `ready` may next change its mind, if that is after `now`.
  Time next_deadline(Time now) const;

  /// Whether bytes that belong to an earlier request could pass for this one's reply. A fence
  /// ends that: replies come in order, so nothing older follows a reading that names its code.
  bool needs_fence(const Request& request, Time now) const;
  bool can_be_fence(Code code, Time now) const;

  /// Whether received bytes might repeat a password.
  bool handling_secret(Time now) const { return now < secret_until_; }

 private:
  struct Exchange {
    Request request;
    std::vector<Bytes> frames_tried;
    Framing framing = Framing::rule;
    Time sent;
    Decoded decoded;
    bool paused = false;  ///< its bytes came with a gap
    bool heard = false;
    bool repeats_overdue = false;  ///< an earlier read with this code is still unanswered
  };

  /// An exchange that did not end with a reading, so more of it may come.
  struct LooseEnd {
    Code code = 0;
    std::size_t reading_size = 0;
    bool timed_out = false;
    Time until;

    bool is_refused_read() const { return reading_size > 0 && !timed_out; }
  };

  Bytes frame_for(Framing framing) const;
  std::optional<Framing> untried_framing() const;
  void transmit(Framing framing, Time now);
  Time end_of_exchange() const;
  bool has_learned_shape() const;
  bool may_hold_frame() const;
  bool could_be_older() const;
  bool is_suspect() const;
  void note_late_replies(ByteView bytes);
  bool stalls_on_printed_row();
  void learn();
  Reply finish(Time now);

  const Model& model_;
  const Timings& timings_;
  Dialect& dialect_;
  Transmit transmit_;
  Code power_on_;
  ReplyDecoder decoder_;
  std::optional<Exchange> exchange_;
  std::vector<LooseEnd> loose_ends_;
  std::optional<Dialect::ShapeKey> cut_short_;  ///< the last reply, if it might go on
  std::map<Code, int> unanswered_rows_;
  Byte previous_byte_ = 0xff;
  bool heard_late_ = false;
  Time last_byte_ = long_ago;
  Time quiet_until_ = long_ago;
  Time secret_until_ = long_ago;
};

}  // namespace protocol
