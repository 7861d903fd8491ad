#include "protocol/engine/command.hpp"
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

/// The label that the model takes the text for; empty if it takes it for none.
std::string meant_by(const protocol::Model& model, const char* setting, const std::string& text) {
  const protocol::Option* option = model.at(setting).find_option_as_typed(text);
  return option != nullptr ? option->label : "";
}

TEST(Spellings, OfOneModelWorkOnEveryModelThatHasTheSameThing) {
  // From Dell's tables, as docs/models.md lists them.
  const std::vector<std::pair<const char*, std::vector<std::string>>> things{
      {"source", {"HDMI", "HDMI-A", "HDMI 1"}},
      {"source", {"HDMI-B", "HDMI 2"}},
      {"source", {"VGA", "VGA-A"}},
      {"source", {"CVBS", "Composite"}},
      {"source", {"Component", "RCA Component", "Component (YPbPr)"}},
      {"pip_source", {"HDMI", "HDMI-A"}},
      {"audio_source", {"HDMI", "HDMI-A"}},
      {"audio_source", {"Audio-A", "Audio In", "Analog In"}},
      {"video_mode", {"Movie", "Movie Mode"}},
      {"video_mode", {"sRGB", "sRGB Mode"}},
      {"video_mode", {"Custom", "Custom Mode"}},
      {"aspect_ratio", {"Original", "Original (1:1)"}},
      {"aspect_ratio", {"16:9", "Wide (16:9)"}},
      {"aspect_ratio", {"16:10", "Wide (16:10)"}}};
  int tried = 0;
  for (const std::string& name : protocol::built_in_model_names()) {
    const auto model = protocol::built_in_model(name);
    for (const auto& [setting, spellings] : things) {
      if (model->find(setting) == nullptr) {
        continue;
      }
      const std::vector<std::string> labels = model->at(setting).labels();
      const auto own = std::ranges::find_first_of(labels, spellings);
      for (const std::string& spelling : spellings) {
        ++tried;
        EXPECT_EQ(meant_by(*model, setting, spelling), own != labels.end() ? *own : "")
            << name << " " << setting << " " << spelling;
      }
    }
  }
  EXPECT_GT(tried, 300);
}

TEST(Spellings, MayHaveANoBreakSpace) {
  EXPECT_EQ(meant_by(*protocol::built_in_model("4220"), "video_mode", "Movie\u00a0Mode"),
            "Movie Mode");
}

TEST(Spellings, GiveWayToAModelFilesOwnOption) {
  const auto model = protocol::parse_model(R"({"format": 1, "name": "Mine", "extends": "4220",
      "settings": {"source": {"options": {"CVBS": {"value": 20, "command": "0xb0"}}}}})");
  EXPECT_EQ(meant_by(*model, "source", "cvbs"), "CVBS");
  EXPECT_EQ(meant_by(*model, "source", "composite"), "Composite");
}

}  // namespace
}  // namespace tests
