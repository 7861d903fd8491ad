#include "tests/support/cable.hpp"

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <utility>

namespace tests {

using protocol::ByteView;
using protocol::Channel;

class Cable::End final : public Channel {
 public:
  End(Cable& cable, bool leads_there, Events on_events)
      : events(std::move(on_events)),
        cable_(cable),
        opening_(cable.runtime_, [this] { open(); }),
        releasing_(cable.runtime_, [this] { events.received(std::exchange(released_, {})); }) {
    if (leads_there) {
      if (cable_.end_ != nullptr) {
        throw std::logic_error("the port is opened twice");
      }
      cable_.end_ = this;
      cable_.on_attempt();
    }
    try_opening();
  }

  ~End() override {
    if (cable_.end_ == this) {
      cable_.end_ = nullptr;
      cable_.wire_.disconnect();
    }
  }

  void try_opening() { opening_.after(1ms); }
  bool carries() const { return is_open && !is_dead && cable_.fault_ != Fault::pulled; }

  void write(ByteView frame) override {
    if (!held.empty()) {
      std::ranges::copy(std::exchange(held, {}), std::back_inserter(released_));
      releasing_.after(cable_.release_time);
    }
    cable_.on_frame(frame, [this, &frame] {
      if (carries()) {
        cable_.wire_.receive(frame, cable_.runtime_.now());
        cable_.output_.at(cable_.wire_.next_deadline());
      }
    });
  }

  Events events;
  bool is_open = false;
  bool is_dead = false;
  bool is_behind = false;
  protocol::Bytes held;

 private:
  void open() {
    const Events copy = events;
    if (cable_.end_ != this || cable_.fault_ == Fault::unplugged) {
      copy.failed({protocol::LinkError::Kind::missing, "There is no device."});
    } else if (cable_.fault_ != Fault::slow_to_open) {
      is_open = true;
      cable_.on_opened();
      copy.opened();
    }
  }

  Cable& cable_;
  base::Timer opening_;
  base::Timer releasing_;
  protocol::Bytes released_;
};

Cable::Cable(FakeRuntime& runtime, simulator::Wire& wire)
    : runtime_(runtime), wire_(wire), output_(runtime, [this] { deliver(); }) {
  runtime.on_open = [this](const protocol::Port& port, Channel::Events events) {
    return std::make_unique<End>(*this, port != protocol::Port(dead_port), std::move(events));
  };
}

bool Cable::is_opening() const { return end_ != nullptr && !end_->is_open; }

bool Cable::carries_requests() const { return end_ != nullptr && end_->carries(); }

bool Cable::carries_replies() const { return carries_requests() && fault_ != Fault::one_way; }

void Cable::set_fault(Fault fault) {
  fault_ = fault;
  if (end_ == nullptr) {
    return;
  }
  if (!end_->is_open) {
    end_->try_opening();
  } else if (fault == Fault::half_open) {
    end_->is_dead = true;
  } else if (fault == Fault::one_behind) {
    end_->is_behind = true;
  } else if (fault == Fault::unplugged || fault == Fault::slow_to_open) {
    const auto closed = end_->events.closed;
    closed("unplugged");
  } else if (fault == Fault::pulled) {
    wire_.disconnect();
  }
}

void Cable::deliver() {
  const protocol::Bytes bytes = wire_.take_output(runtime_.now());
  output_.at(wire_.next_deadline());
  if (bytes.empty() || !carries_replies()) {
    return;
  }
  if (end_->is_behind) {
    std::ranges::copy(bytes, std::back_inserter(end_->held));
  } else {
    on_output(bytes);
    end_->events.received(bytes);
  }
}

}  // namespace tests
