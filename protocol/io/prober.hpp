#pragma once

#include "protocol/engine/line.hpp"
#include "protocol/io/link.hpp"
#include "protocol/io/real_runtime.hpp"
#include "protocol/model/identify.hpp"

namespace protocol {

/// Asks an unknown projector one read at a time, and keeps a transcript. It sends nothing else.
class Prober {
 public:
  explicit Prober(const Port& port);

  /// Blocks until the reply or its time-out. Nothing if the link has failed.
  std::optional<Reply> read(const Setting& setting);

  /// Has every read that is safe to send.
  const Model& model() const { return model_; }
  const std::optional<LinkError>& link_error() const { return link_error_; }
  const Dialect& dialect() const { return dialect_; }
  std::size_t bytes_received() const { return bytes_received_; }
  /// Every chunk of bytes, with its time and direction.
  const std::string& transcript() const { return transcript_; }

 private:
  void record(char direction, ByteView bytes);
  void advance();

  Model model_ = model_of_all_reads();
  Timings timings_;
  Dialect dialect_;
  base::EventLoop loop_;
  RealRuntime runtime_{loop_};
  Line line_;
  base::Timer timer_;
  Link link_;
  Time started_ = Clock::now();
  const Setting* to_send_ = nullptr;
  std::string asking_;
  std::optional<Reply> reply_;
  std::optional<LinkError> link_error_;
  std::size_t bytes_received_ = 0;
  std::string transcript_;
};

}  // namespace protocol
