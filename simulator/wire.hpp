#pragma once

#include <deque>

#include "simulator/device.hpp"
#include "simulator/random.hpp"

namespace simulator {

/// A projector's serial port: frames in, replies out at wire speed, with the dialect's shapes
/// and the line's faults. It notes every breach of the protocol. It does no I/O.
class Wire {
 public:
  Wire(const protocol::Model& model, Device& device, const Quirks& quirks, std::uint64_t seed);

  void receive(ByteView bytes, Time now);
  /// The bytes that have reached the other end by now.
  Bytes take_output(Time now);
  Time next_deadline() const;
  /// The cable is pulled: what was under way is lost.
  void disconnect();

  const std::vector<std::string>& breaches() const { return breaches_; }
  std::uint64_t requests() const { return requests_; }
  /// Those that were meant to be answered, even if a fault then hit the reply.
  std::uint64_t replies() const { return replies_; }
  /// It grows whenever a request or its reply is lost, late, damaged or mixed with noise.
  std::uint64_t faults() const { return faults_; }
  /// Both directions, for comparing a measured time with the wire's own.
  std::uint64_t bytes_carried() const { return bytes_carried_; }

  /// Called for each reply that goes out whole and in time.
  std::function<void(Answer)> on_sound_reply = [](Answer) {};

 private:
  struct Chunk {
    Time at;
    Bytes bytes;
    bool awaited;  ///< part of a reply that the other end has no excuse not to wait for
  };

  void on_frame(const Bytes& frame, Time now);
  bool is_well_framed(const Bytes& frame) const;
  int bytes_left_out_of_reading(Code code) const;
  Bytes reply_to(Code code, ByteView value, const Device::Response& response) const;
  void send_with_faults(Bytes reply, Answer answer, Code code, Time now);
  Bytes noise(Code code);
  void send(ByteView bytes, Time not_before, bool awaited);
  Duration time_for(std::size_t byte_count) const;
  void breach(const std::string& what);

  const protocol::Model& model_;
  Device& device_;
  const Quirks& quirks_;
  Code status_code_;
  Code power_on_code_;
  Random random_;
  Bytes input_;
  std::deque<Chunk> output_;
  std::vector<std::string> breaches_;
  Time silent_until_ = base::long_ago;
  Time next_unsolicited_ = base::long_ago;
  Time delayed_until_ = base::long_ago;
  std::uint64_t requests_ = 0;
  std::uint64_t replies_ = 0;
  std::uint64_t faults_ = 0;
  std::uint64_t bytes_carried_ = 0;
  int clean_statuses_ = 0;
  std::optional<Code> text_cut_last_;
  std::optional<Code> debug_text_followed_;
  std::map<Code, protocol::Byte> last_noise_start_;
  bool has_stalled_ = false;
};

}  // namespace simulator
