#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "protocol/wire/bytes.hpp"

namespace protocol {

/// A JSON value that knows where it stands, so that every error can say so.
class Field {
 public:
  Field(const base::Json& json, std::string path) : json_(json), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& why) const {
    throw base::BadInput((path_.empty() ? "The model file " : path_ + ": ") + why);
  }

  std::vector<std::pair<std::string, Field>> members() const {
    if (!json_.is_object()) {
      fail("must be an object in braces.");
    }
    std::vector<std::pair<std::string, Field>> all;
    for (const auto& member : json_.items()) {
      all.emplace_back(member.key(), *get(member.key()));
    }
    return all;
  }

  std::vector<Field> elements() const {
    if (!json_.is_array()) {
      fail("must be a list in square brackets.");
    }
    std::vector<Field> all;
    for (const base::Json& element : json_) {
      all.emplace_back(element, fmt::format("{}[{}]", path_, all.size()));
    }
    return all;
  }

  void allow_only(const std::vector<std::string>& keys) const {
    for (const auto& member : members()) {
      if (std::find(keys.begin(), keys.end(), member.first) == keys.end()) {
        const std::string guess = base::did_you_mean(member.first, keys);
        fail(fmt::format("has the unknown key {}.{}", base::quote(member.first),
                         guess.empty() ? " The keys here are " + base::join(keys) + "." : guess));
      }
    }
  }

  std::optional<Field> get(const std::string& key) const {
    if (!json_.contains(key)) {
      return std::nullopt;
    }
    const std::string shown = base::is_identifier(key) ? key : base::quote(key);
    return Field(json_[key], path_.empty() ? shown : path_ + "." + shown);
  }

  Field at(const std::string& key) const {
    if (!json_.contains(key)) {
      fail("lacks " + base::quote(key) + ", which is required.");
    }
    return *get(key);
  }

  bool is_list() const { return json_.is_array(); }

  std::string text() const {
    if (!json_.is_string()) {
      fail("must be text in quotes.");
    }
    auto text = json_.get<std::string>();
    if (text.empty() || text.size() > 64 || !base::is_one_line(text)) {
      fail("must be one line of 1 to 64 bytes, without tabs or other control characters.");
    }
    return text;
  }

  /// A number, which may stand in quotes, or hex in quotes.
  int integer(int min, int max) const {
    const std::string typed = spelling();
    const auto bytes = typed.starts_with("0x") ? parse_hex(typed) : std::nullopt;
    std::optional<int> number = base::parse_integer(typed);
    if (bytes && !bytes->empty() && bytes->size() <= 2) {
      number = bytes->size() == 1 ? (*bytes)[0] : (*bytes)[0] << 8 | (*bytes)[1];
    }
    if (!number || *number < min || *number > max) {
      fail(fmt::format("must be a whole number from {} to {}, or hex in quotes such as \"0x4f\".",
                       min, max));
    }
    return *number;
  }

  /// A number that goes over the wire. Dell prints these in hex without 0x, so "18" in quotes is
  /// refused: a wrong guess would send another command.
  int code(int max = 0xff) const {
    const std::string typed = spelling();
    int as_hex = 0;
    const char* const end = typed.data() + typed.size();
    const auto [stop, error] = std::from_chars(typed.data(), end, as_hex, 16);
    if (json_.is_string() && error == std::errc{} && stop == end && as_hex > 9 && as_hex <= max) {
      fail(typed.find_first_not_of("0123456789") == std::string::npos
               ? fmt::format(R"(could be decimal or hex. Write {} without quotes, or "0x{:02x}".)",
                             base::parse_integer(typed).value_or(0), as_hex)
               : fmt::format(R"(must be a whole number, or hex with its prefix: "0x{:02x}".)",
                             as_hex));
    }
    return integer(0, max);
  }

  std::size_t one_of(const std::vector<std::string>& words) const {
    const auto found = std::find(words.begin(), words.end(), base::to_lower(base::trim(text())));
    if (found == words.end()) {
      fail("must be one of " + base::join(words) + "." + base::did_you_mean(text(), words));
    }
    return static_cast<std::size_t>(found - words.begin());
  }

  std::string text_or(const std::string& key, const std::string& fallback = "") const {
    return json_.contains(key) && !at(key).spelling().empty() ? at(key).text() : fallback;
  }

  int integer_or(const std::string& key, int fallback, int min, int max) const {
    return json_.contains(key) ? at(key).integer(min, max) : fallback;
  }

  std::optional<Byte> byte(const std::string& key) const {
    if (!json_.contains(key)) {
      return std::nullopt;
    }
    return static_cast<Byte>(at(key).code());
  }

  bool flag(const std::string& key) const {
    const auto value = json_.contains(key) ? base::parse_boolean(at(key).spelling()) : false;
    if (!value) {
      at(key).fail("must be true or false.");
    }
    return *value;
  }

 private:
  /// The same for 10 and "10", and for true and "True".
  std::string spelling() const {
    return json_.is_string() ? base::to_lower(base::trim(json_.get<std::string>()))
                             : base::dump_json(json_);
  }

  const base::Json& json_;
  std::string path_;
};

}  // namespace protocol
