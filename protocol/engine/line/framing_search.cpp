#include "protocol/engine/line/framing_search.hpp"

namespace protocol {
namespace {

constexpr int most_lost_by_chance = 3;

}  // namespace

void FramingSearch::begin(const Request& request) {
  request_ = &request;
  const auto learned = dialect_.framings.find(request.code);
  framing_ = learned != dialect_.framings.end() ? learned->second : Framing::rule;
  tried_.clear();
  tried_.push_back(frame_for(framing_));
}

Bytes FramingSearch::frame_for(Framing framing) const {
  return encode_frame(request_->code, request_->value, framing, model_.misprint(request_->code));
}

std::optional<Framing> FramingSearch::untried() const {
  for (const Framing framing : all_framings) {
    if (std::find(tried_.begin(), tried_.end(), frame_for(framing)) == tried_.end()) {
      return framing;
    }
  }
  return std::nullopt;
}

bool FramingSearch::try_next() {
  const std::optional<Framing> next = untried();
  if (next) {
    framing_ = *next;
    tried_.push_back(frame_for(framing_));
  }
  return next.has_value();
}

void FramingSearch::learn() {
  if (framing_ == Framing::rule) {
    dialect_.framings.erase(request_->code);
  } else {
    dialect_.framings[request_->code] = framing_;
  }
}

/// The last framing is the row as Dell prints it. If its size is a misprint, firmware that goes by
/// the size waits for a byte that never comes, instead of saying that it lacks the command.
bool FramingSearch::note_silence() {
  return request_->is_read() && framing_ == Framing::printed_row && tried_.size() > 1 &&
         ++unanswered_printed_rows_[request_->code] > most_lost_by_chance;
}

}  // namespace protocol
