#include "config/ids.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <array>
#include <cctype>
#include <map>

#include "base/text.hpp"

namespace config {
namespace {

constexpr char32_t last_of_latin_1 = 0xff;

utf8proc_category_t category_of(char32_t character) {
  return utf8proc_category(static_cast<utf8proc_int32_t>(character));
}

bool is_accent(char32_t character) { return character >= 0x300 && character <= 0x36f; }

bool is_letter_or_digit(char32_t character) {
  const utf8proc_category_t category = category_of(character);
  return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO &&
          category != UTF8PROC_CATEGORY_LM) ||
         category == UTF8PROC_CATEGORY_ND;
}

/// The character in lower case and without accents, if ASCII has that, and else a space.
char plain_form(char32_t character) {
  // Unicode does not take these letters apart.
  static const std::map<char32_t, char> whole{{U'æ', 'a'}, {U'ð', 'd'}, {U'đ', 'd'}, {U'ħ', 'h'},
                                              {U'ı', 'i'}, {U'ł', 'l'}, {U'ø', 'o'}, {U'œ', 'o'},
                                              {U'ß', 's'}, {U'þ', 't'}};
  std::array<utf8proc_int32_t, 4> parts{};
  utf8proc_decompose_char(utf8proc_tolower(static_cast<utf8proc_int32_t>(character)), parts.data(),
                          std::ssize(parts), UTF8PROC_DECOMPOSE, nullptr);
  const auto letter = static_cast<char32_t>(parts[0]);
  return whole.contains(letter) ? whole.at(letter)
         : letter < 0x80        ? static_cast<char>(letter)
                                : ' ';
}

}  // namespace

std::string id_from_name(std::string_view name) {
  std::string id;
  while (!name.empty() && id.size() < 64) {
    const char32_t character = base::take_character(name).value_or(' ');
    // Stored configurations depend on the ids, so no further letters can be taken in.
    const char c = character <= last_of_latin_1 ? plain_form(character) : ' ';
    if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || (c == '-' && !id.empty())) {
      id += c;
    } else if (!id.empty() && id.back() != '_') {
      id += '_';
    }
  }
  if (id.ends_with('_')) {
    id.pop_back();
  }
  return id;
}

bool id_loses_letters(std::string_view name) {
  while (!name.empty()) {
    const char32_t character = base::take_character(name).value_or(' ');
    // Written apart from its letter, as macOS does, an accent splits the word in the id.
    const bool splits_word = is_accent(character) && !name.empty() &&
                             std::isalnum(static_cast<unsigned char>(name[0])) != 0;
    if (splits_word || (character > last_of_latin_1 && is_letter_or_digit(character))) {
      return true;
    }
  }
  return false;
}

std::string suggest_id(std::string_view name) {
  std::string plain;
  while (!name.empty()) {
    const char32_t character = base::take_character(name).value_or(' ');
    if (plain_form(character) == ' ' && is_letter_or_digit(character)) {
      return "";
    }
    if (!is_accent(character)) {
      plain += plain_form(character);
    }
  }
  return id_from_name(plain);
}

std::string describe_lost_letters(std::string_view name) {
  return fmt::format("The name {} gives the id {}, which has lost letters.", base::quote(name),
                     base::quote(id_from_name(name)));
}

}  // namespace config
