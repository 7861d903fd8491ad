#include "bridge/fleet/memory/kept_ids.hpp"

#include "bridge/fleet/memory/memory.hpp"
#include "tests/config/loading.hpp"
#include "tests/support/fake_store.hpp"

namespace tests {
namespace {

class KeptIds : public testing::Test {
 protected:
  /// Starts with these entries of the file, and returns their ids.
  std::vector<std::string> start_with(const std::vector<std::string>& entries) {
    std::string yaml = "projectors:\n";
    for (const std::string& entry : entries) {
      yaml += "  - {model: 4220, " + entry + "}\n";
    }
    config::Config config = from_yaml(yaml);
    bridge::Memory memory(store);
    bridge::keep_ids(config.projectors, memory.records());
    memory.configure(config.projectors);
    std::vector<std::string> ids(config.projectors.size());
    std::ranges::transform(config.projectors, ids.begin(), &config::Projector::id);
    return ids;
  }

  FakeRuntime runtime;
  FakeStore store{runtime};
};

TEST_F(KeptIds, OutlastANewNameAndThenANewPort) {
  start_with({"name: Hall, port: /a"});
  EXPECT_THAT(start_with({"name: Foyer, port: /a"}), ElementsAre("hall"));
  EXPECT_THAT(start_with({"name: Foyer, port: /b"}), ElementsAre("hall"));
  EXPECT_THAT(start_with({"name: Attic, port: /c"}), ElementsAre("attic"));
}

TEST_F(KeptIds, StayInTheirRoomsWhenTheRoomsAreNumberedAnew) {
  start_with({"name: Room 1, port: /a", "name: Room 2, port: /b"});
  EXPECT_THAT(start_with({"name: Room 2, port: /a", "name: Room 3, port: /b"}),
              ElementsAre("room_1", "room_2"));
}

TEST_F(KeptIds, FollowTheNamesWhenThePortsAreSwapped) {
  start_with({"name: Hall, port: /a", "name: Attic, port: /b"});
  EXPECT_THAT(start_with({"name: Hall, port: /b", "name: Attic, port: /a"}),
              ElementsAre("hall", "attic"));
}

TEST_F(KeptIds, AreNotTakenByANewProjectorWithTheOldName) {
  start_with({"name: Hall, port: /a"});
  start_with({"name: Foyer, port: /a"});
  for (int starts = 0; starts < 2; ++starts) {
    EXPECT_THAT(start_with({"name: Hall, port: /b", "name: Foyer, port: /a"}),
                ElementsAre("hall_2", "hall"));
  }
}

TEST_F(KeptIds, StayWithTheNameIfBothNameAndPortGoOn) {
  start_with({"name: Hall, port: /a"});
  EXPECT_THAT(start_with({"name: Hall, port: /b", "name: Foyer, port: /a"}),
              ElementsAre("hall", "foyer"))
      << "that looks just like a projector that has moved to another port";
}

TEST_F(KeptIds, GiveWayToAnIdInTheFile) {
  start_with({"name: Hall, port: /a"});
  EXPECT_THAT(start_with({"name: Foyer, port: /a", "id: hall, port: /b"}),
              ElementsAre("foyer", "hall"));
  EXPECT_THAT(start_with({"name: Foyer, id: lobby, port: /a"}), ElementsAre("lobby"));
}

}  // namespace
}  // namespace tests
