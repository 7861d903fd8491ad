#include <gmock/gmock.h>

#include "base/log.hpp"
#include "base/text.hpp"

namespace tests {
namespace {

TEST(Printable, EscapesWhatSteersATerminalOrBreaksALine) {
  EXPECT_EQ(base::printable("a\x1b[2J\r\n\x7f"), R"(a\x1b[2J\x0d\x0a\u007f)");
  EXPECT_EQ(base::printable("\u0080\u0085\u009b\u009f\u2028\u2029"),
            R"(\u0080\u0085\u009b\u009f\u2028\u2029)");
  EXPECT_EQ(base::printable("\u061c\u200e\u200f\u202a\u202c\u202e\u202c\u2066\u2069"),
            R"(\u061c\u200e\u200f\u202a\u202c\u202e\u202c\u2066\u2069)");
  EXPECT_EQ(base::printable("\x9b \xe2\x80"), R"(\x9b \xe2\x80)");
  EXPECT_EQ(base::quote("\u009b31m"), R"("\u009b31m")");
}

TEST(Printable, KeepsEveryScriptAndWhatItIsToldTo) {
  for (const char* text : {"", "Süd\u00a0\u202f~ \\x", "קולנוע", "می\u200cرود", "👩\u200d🏫"}) {
    EXPECT_EQ(base::printable(text), text);
  }
  EXPECT_EQ(base::printable("a\n\r", "\n"), "a\n\\x0d");
}

TEST(Printable, CoversEveryLineOfTheLog) {
  std::string logged;
  base::log::redirect([&](std::string_view, const std::string& message) { logged = message; });
  base::log::warning("a\u009b\nb");
  base::log::redirect(nullptr);
  EXPECT_EQ(logged, R"(a\u009b\x0ab)");
}

}  // namespace
}  // namespace tests
