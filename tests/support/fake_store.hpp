#pragma once

#include <utility>
#include <vector>

#include "bridge/fleet/store/store.hpp"
#include "tests/support/fake_runtime.hpp"

namespace tests {

/// A store in memory, which a test can copy, lose and put back.
class FakeStore final : public bridge::Store {
 public:
  explicit FakeStore(const FakeRuntime& runtime) : runtime_(runtime) {}

  bridge::Documents documents() const override { return saved; }
  void save(const std::string& name, std::string text) override {
    if (saved[name] != text) {
      writes.push_back({runtime_.now(), name, std::exchange(saved[name], std::move(text))});
    }
  }
  void append(bridge::Event event) override { events.push_back(std::move(event)); }
  std::string problem() const override { return trouble; }

  /// Makes it the copy that someone took at that time.
  void go_back_to(Time time) {
    for (; !writes.empty() && writes.back().at > time; writes.pop_back()) {
      saved[writes.back().name] = writes.back().before;
    }
    std::erase_if(saved, [](const auto& document) { return document.second.empty(); });
  }
  void lose() { go_back_to(base::long_ago); }

  struct Write {
    Time at;
    std::string name;
    std::string before;
  };

  bridge::Documents saved;
  std::vector<Write> writes;
  std::vector<bridge::Event> events;
  std::string trouble;

 private:
  const FakeRuntime& runtime_;
};

}  // namespace tests
