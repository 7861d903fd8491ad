#pragma once

#include "protocol/engine/dialect.hpp"
#include "protocol/engine/line/request.hpp"

namespace protocol {

/// Finds out which framing this firmware takes for a command, by trying one after the other for
/// as long as it answers "unknown command".
class FramingSearch {
 public:
  FramingSearch(const Model& model, Dialect& dialect) : model_(model), dialect_(dialect) {}

  /// Starts with the framing that worked before. `request` must outlive the search.
  void begin(const Request& request);
  const Bytes& frame() const { return tried_.back(); }
  bool has_untried() const { return untried().has_value(); }
  /// False if no framing is left.
  bool try_next();
  /// The firmware has understood the present frame.
  void learn();
  /// Call if the present frame got no answer. True if that amounts to "unknown command".
  bool note_silence();

 private:
  Bytes frame_for(Framing framing) const;
  std::optional<Framing> untried() const;

  const Model& model_;
  Dialect& dialect_;
  const Request* request_ = nullptr;
  Framing framing_ = Framing::rule;
  std::vector<Bytes> tried_;
  std::map<Code, int> unanswered_printed_rows_;
};

}  // namespace protocol
