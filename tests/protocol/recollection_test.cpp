#include "tests/support/matchers.hpp"
#include "tests/support/rig.hpp"

namespace tests {
namespace {

TEST(Recollection, GivesANewEngineTheHoursTheSettingsAndTheDialect) {
  const protocol::Code contrast = *Rig("7700FullHD", {}, true).model->at("contrast").read;
  Rig first("7700FullHD", {.missing_codes = {contrast}}, true);
  first.run_for(1min);
  first.command("volume", "3");

  Rig second("7700FullHD", {}, false);
  second.engine.restore(first.engine.recollection(), second.now);
  EXPECT_EQ(second.engine.recollection(), first.engine.recollection());
  EXPECT_EQ(second.published("lamp_hours"), "800");
  EXPECT_EQ(second.target("volume"), "3");
  EXPECT_EQ(second.target("source"), "None") << "it describes the picture";
  EXPECT_THAT(second.engine.dialect().missing_reads, ElementsAre(contrast));

  second.command("power", "ON");
  second.run_for(3min);
  EXPECT_THAT(second.engine.dialect().missing_reads, IsEmpty()) << "this firmware has that read";
}

TEST(Recollection, LeavesOutWhatTheModelCannotHold) {
  Rig rig("7700FullHD", {}, false);
  rig.engine.restore({.values = {{"lamp_hours", -1},
                                 {"volume", "loud"},
                                 {"firmware", "far too long"},
                                 {"power", "ON"},
                                 {"no_such", 1},
                                 {"auto_source", "on"}},
                      .missing_reads = {0xfe}},
                     rig.now);
  EXPECT_EQ(rig.engine.recollection(), (protocol::Recollection{.values = {{"auto_source", "ON"}}}));
}

}  // namespace
}  // namespace tests
