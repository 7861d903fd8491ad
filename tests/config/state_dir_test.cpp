#include "config/state_dir.hpp"

#include "tests/config/loading.hpp"

namespace tests {
namespace {

std::string state_dir(const std::string& file, const std::string& keys = "",
                      const Variables& variables = {}) {
  return config::load_text(keys + hall_projector, file, {variables, "pi", "/state"}).state_dir;
}

TEST(StateDir, IsTheUnitsForTheInstalledFileAndOtherwiseOneForEachFile) {
  EXPECT_EQ(state_dir(config::installed_file), "/var/lib/projector-bridge");
  EXPECT_EQ(state_dir("/rooms/hall.yaml"), "/state/projector-bridge/files/rooms/hall.yaml");
  EXPECT_EQ(state_dir("/rooms/./hall.yaml"), state_dir("/rooms/hall.yaml"));
  EXPECT_EQ(config::load_flags({"/dev/ttyUSB0", "4220"}, {{}, "pi", "/state"}).state_dir,
            "/state/projector-bridge/ports/_dev_ttyUSB0");
}

TEST(StateDir, CountsFromTheFilesFolderAndYieldsToTheEnvironment) {
  EXPECT_EQ(state_dir("/rooms/hall.yaml", "state_dir: memory\n"), "/rooms/memory");
  EXPECT_EQ(state_dir("c.yaml", "state_dir: /a\n", {{"PROJECTOR_BRIDGE_STATE_DIR", "/b"}}), "/b");
}

TEST(StateDir, RefusesWhatOnlyAShellWouldExpand) {
  for (const std::string folder : {"~/state", "$HOME/state"}) {
    EXPECT_THAT(complaint([&] { state_dir("/rooms/c.yaml", "state_dir: " + folder + "\n"); }),
                AllOf(HasSubstr("c.yaml:1"), HasSubstr("not expanded")));
  }
}

}  // namespace
}  // namespace tests
