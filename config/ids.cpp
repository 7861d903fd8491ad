#include "config/ids.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cctype>

#include "base/text.hpp"
#include "config/keys.hpp"

namespace config {
namespace {

/// Removes the first character from well-formed UTF-8.
char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const auto size = static_cast<std::size_t>(std::max(1, std::countl_one(first)));
  char32_t character = first & (0xffU >> size);
  for (const char next : text.substr(1, size - 1)) {
    character = character << 6U | (static_cast<unsigned char>(next) & 0x3fU);
  }
  text.remove_prefix(std::min(size, text.size()));
  return character;
}

bool is_combining_accent(char32_t c) { return c >= 0x300 && c <= 0x36f; }

/// Beyond Latin-1, all but combining accents, punctuation, symbols and emoji.
bool is_lost_letter(char32_t c) {
  const auto within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
  return c > 0xff && !within(0x2b0, 0x36f) && !within(0x2000, 0x303f) && !within(0xfe00, 0xfe6f) &&
         !within(0x1f000, 0x1ffff);
}

}  // namespace

bool id_loses_letters(std::string_view name) {
  while (!name.empty()) {
    const char32_t character = take_character(name);
    // Written apart from its letter, as macOS does, an accent splits the word in the id.
    const bool splits_word = is_combining_accent(character) && !name.empty() &&
                             std::isalnum(static_cast<unsigned char>(name[0])) != 0;
    if (splits_word || is_lost_letter(character)) {
      return true;
    }
  }
  return false;
}

std::string suggest_id(std::string_view name) {
  // U+0100 to U+017F without their accents.
  constexpr std::string_view plain_letters =
      "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkklllllll"
      "lllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
  std::string plain;
  while (!name.empty()) {
    const std::string_view before = name;
    const char32_t character = take_character(name);
    if (character >= 0x100 && character < 0x180) {
      plain += plain_letters[character - 0x100];
    } else if (!is_combining_accent(character)) {
      plain += before.substr(0, before.size() - name.size());
    }
  }
  return id_loses_letters(plain) ? "" : id_from_name(plain);
}

std::string describe_lost_letters(std::string_view name) {
  return fmt::format("The name {} gives the id {}, which has lost letters.", base::quote(name),
                     base::quote(id_from_name(name)));
}

}  // namespace config
