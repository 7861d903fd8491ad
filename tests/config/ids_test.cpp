#include "config/ids.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

std::string as_utf8(unsigned below_0x800) {
  return {static_cast<char>(0xc0 | below_0x800 >> 6),
          static_cast<char>(0x80 | (below_0x800 & 0x3f))};
}

TEST(Ids, StayAsTheyWereForEveryCharacter) {
  // What version 0.3.0 makes of U+00C0 to U+00FF. Every other character ends a word.
  const std::string letters = "aaaaaaaceeeeiiiidnooooo_ouuuuytsaaaaaaaceeeeiiiidnooooo_ouuuuyty";
  for (unsigned character = 0x80; character < 0x800; ++character) {
    const char expected = character >= 0xc0 && character <= 0xff ? letters[character - 0xc0] : '_';
    EXPECT_EQ(config::id_from_name("X" + as_utf8(character) + "y"),
              std::string("x") + expected + "y")
        << character;
  }
  EXPECT_EQ(config::id_from_name(" -Room 1-B \u212a 📽!"), "room_1-b");
  EXPECT_EQ(config::id_from_name(std::string(70, 'a')), std::string(64, 'a'));
}

TEST(Ids, AreSuggestedForLatinLettersOnly) {
  EXPECT_EQ(config::suggest_id("Łódź"), "lodz");
  EXPECT_EQ(config::suggest_id("İç Işık – Đà Nẵng"), "ic_isik_da_nang");
  EXPECT_EQ(config::suggest_id("Зал 2"), "");
  EXPECT_TRUE(config::id_loses_letters("Зал 2"));
  EXPECT_FALSE(config::id_loses_letters("Kim’s Café – 📽️"));
}

}  // namespace
}  // namespace tests
