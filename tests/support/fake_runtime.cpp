#include "tests/support/fake_runtime.hpp"

#include <algorithm>
#include <stdexcept>

namespace tests {

class FakeRuntime::FakeAlarm final : public Alarm {
 public:
  FakeAlarm(FakeRuntime& runtime, std::function<void()> callback)
      : runtime_(runtime), callback_(std::move(callback)) {}
  ~FakeAlarm() override { cancel(); }

  void at(Time when) override {
    cancel();
    if (when != base::never) {
      place_ = runtime_.pending_.size();
      runtime_.pending_.push_back({std::max(when, runtime_.now_), ++runtime_.settings_made_, this});
    }
  }
  bool pending() const override { return place_.has_value(); }

  void go_off() {
    cancel();
    // A copy, as the callback may destroy its alarm.
    const std::function<void()> callback = callback_;
    callback();
  }

 private:
  void cancel() {
    if (place_) {
      std::vector<Setting>& pending = runtime_.pending_;
      pending[*place_] = pending.back();
      pending.back().alarm->place_ = place_;
      pending.pop_back();
      place_.reset();
    }
  }

  FakeRuntime& runtime_;
  std::function<void()> callback_;
  std::optional<std::size_t> place_;
};

std::unique_ptr<base::Scheduler::Alarm> FakeRuntime::make_alarm(std::function<void()> callback) {
  return std::make_unique<FakeAlarm>(*this, std::move(callback));
}

void FakeRuntime::later(Duration delay, std::function<void()> task) {
  tasks_.push_back(make_alarm(std::move(task)));
  tasks_.back()->at(now_ + delay);
}

void FakeRuntime::run_for(Duration duration) {
  constexpr int most_at_once = 100'000;
  const Time end = now_ + duration;
  const auto is_earlier = [](const Setting& a, const Setting& b) {
    return a.when != b.when ? a.when < b.when : a.order < b.order;
  };
  for (int at_once = 0; !pending_.empty(); ++at_once) {
    const Setting next = *std::min_element(pending_.begin(), pending_.end(), is_earlier);
    if (next.when > end) {
      break;
    }
    if (next.when > now_) {
      at_once = 0;
    } else if (at_once > most_at_once) {
      throw std::logic_error("the bridge spins without waiting");
    }
    now_ = next.when;
    next.alarm->go_off();
  }
  now_ = end;
}

}  // namespace tests
