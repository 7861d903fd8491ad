#include "protocol/model/identify.hpp"

#include <fmt/core.h>

#include <limits>

#include "protocol/model/catalogue.hpp"

namespace protocol {
namespace {

struct Fit {
  int penalty = 0;
  std::vector<std::string> discrepancies;

  void add(int weight, std::string what) {
    penalty += weight;
    discrepancies.push_back(std::move(what));
  }
};

/// Old firmware lacks reads, so a missing one says less than one too many or a foreign value.
Fit fit_of(const Model& model, const std::map<Code, Sample>& samples) {
  Fit fit;
  for (const auto& [code, sample] : samples) {
    const Setting* setting = model.read_by(code);
    const bool known = sample.answer == Answer::accepted || sample.answer == Answer::refused;
    if (setting == nullptr) {
      // Some firmware refuses what it does not know.
      if (known) {
        fit.add(sample.answer == Answer::accepted ? 4 : 1,
                fmt::format("knows the read {:02x}", code));
      }
    } else if (!known) {
      fit.add(1, "lacks the read of " + setting->name);
    } else if (sample.answer == Answer::accepted && !setting->decode(sample.reading)) {
      fit.add(2, fmt::format("gives {} for {}", to_hex(sample.reading), setting->name));
    }
  }
  return fit;
}

}  // namespace

Model model_of_all_reads() {
  Model all;
  for (const std::string& name : built_in_model_names()) {
    const auto model = built_in_model(name);
    all.misprints.insert(model->misprints.begin(), model->misprints.end());
    for (const Setting& setting : model->settings) {
      if (setting.read && all.find(setting.name) == nullptr) {
        all.settings.push_back(setting);
      }
    }
  }
  // A frame shorter than it says would leave a model without that row waiting for more.
  for (auto& [code, misprint] : all.misprints) {
    misprint.payload_size.reset();
  }
  return all;
}

Identification identify(const std::map<Code, Sample>& samples) {
  Identification best;
  int least_penalty = std::numeric_limits<int>::max();
  for (const std::string& name : built_in_model_names()) {
    Fit fit = fit_of(*built_in_model(name), samples);
    if (fit.penalty < least_penalty) {
      best = {.discrepancies = std::move(fit.discrepancies)};
    }
    if (fit.penalty <= least_penalty) {
      best.candidates.push_back(name);
    }
    least_penalty = std::min(least_penalty, fit.penalty);
  }
  return best;
}

}  // namespace protocol
