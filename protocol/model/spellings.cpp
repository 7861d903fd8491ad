#include "protocol/model/spellings.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace protocol {

std::vector<std::string_view> other_spellings(std::string_view label) {
  // These are no aliases in the models, where they could clash with an option that an owner's model
  // file has added. A model's only input of a kind is the same as another's first.
  static const std::vector<std::vector<std::string_view>> same_things{
      {"HDMI", "HDMI-A", "HDMI 1"},
      {"HDMI-B", "HDMI 2"},
      {"VGA", "VGA-A", "VGA 1"},
      {"Composite", "CVBS"},
      {"Component", "RCA Component", "Component (YPbPr)"},
      {"Analog In", "Audio In", "Audio-A"},
      {"Movie", "Movie Mode"},
      {"sRGB", "sRGB Mode"},
      {"Custom", "Custom Mode"},
      {"Original", "Original (1:1)", "1:1"},
      {"16:9", "Wide (16:9)"},
      {"16:10", "Wide (16:10)"},
  };
  const std::string wanted = base::fold(label);
  for (const std::vector<std::string_view>& names : same_things) {
    if (std::ranges::any_of(names, [&](auto name) { return base::fold(name) == wanted; })) {
      return names;
    }
  }
  return {};
}

}  // namespace protocol
