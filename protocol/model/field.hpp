#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "protocol/bad_input.hpp"
#include "protocol/text/json.hpp"
#include "protocol/text/text.hpp"
#include "protocol/wire/bytes.hpp"

namespace protocol {

/// A JSON value that knows where it stands, so that every error can say so.
class Field {
 public:
  Field(const Json& json, std::string path) : json_(json), path_(std::move(path)) {}

  [[noreturn]] void fail(const std::string& why) const {
    throw BadInput((path_.empty() ? "The description " : path_ + ": ") + why);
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
    for (const Json& element : json_) {
      all.emplace_back(element, fmt::format("{}[{}]", path_, all.size()));
    }
    return all;
  }

  void allow_only(const std::vector<std::string>& keys) const {
    for (const auto& member : members()) {
      if (std::find(keys.begin(), keys.end(), member.first) == keys.end()) {
        fail("has the unknown key " + quote(member.first) + "." + did_you_mean(member.first, keys));
      }
    }
  }

  std::optional<Field> get(const std::string& key) const {
    if (!json_.contains(key)) {
      return std::nullopt;
    }
    const std::string shown = is_identifier(key) ? key : quote(key);
    return Field(json_[key], path_.empty() ? shown : path_ + "." + shown);
  }

  Field at(const std::string& key) const {
    if (!json_.contains(key)) {
      fail("lacks " + quote(key) + ".");
    }
    return *get(key);
  }

  bool is_list() const { return json_.is_array(); }

  std::string text() const {
    if (!json_.is_string()) {
      fail("must be text in quotes.");
    }
    auto text = json_.get<std::string>();
    if (text.empty() || text.size() > 64 || !is_one_line(text)) {
      fail("must be one line of 1 to 64 bytes.");
    }
    return text;
  }

  int integer(int min, int max) const {
    const bool hex = json_.is_string() && json_.get<std::string>().starts_with("0x");
    const auto bytes = hex ? parse_hex(json_.get<std::string>()) : std::nullopt;
    std::optional<int> number = json_.is_number() ? parse_integer(json_.dump()) : std::nullopt;
    if (bytes && bytes->size() <= 2) {
      number = bytes->size() == 1 ? (*bytes)[0] : (*bytes)[0] << 8 | (*bytes)[1];
    }
    if (!number || *number < min || *number > max) {
      fail(fmt::format("must be a whole number from {} to {}, or hex in quotes such as \"0x4f\".",
                       min, max));
    }
    return *number;
  }

  std::size_t one_of(const std::vector<std::string>& words) const {
    const auto found = std::find(words.begin(), words.end(), to_lower(trim(text())));
    if (found == words.end()) {
      fail("must be one of " + join(words) + "." + did_you_mean(text(), words));
    }
    return static_cast<std::size_t>(found - words.begin());
  }

  std::string text_or(const std::string& key, const std::string& fallback = "") const {
    return json_.contains(key) ? at(key).text() : fallback;
  }

  int integer_or(const std::string& key, int fallback, int min, int max) const {
    return json_.contains(key) ? at(key).integer(min, max) : fallback;
  }

  std::optional<Byte> byte(const std::string& key) const {
    if (!json_.contains(key)) {
      return std::nullopt;
    }
    return static_cast<Byte>(at(key).integer(0, 0xff));
  }

  bool flag(const std::string& key) const {
    if (json_.contains(key) && !json_[key].is_boolean()) {
      at(key).fail("must be true or false.");
    }
    return json_.value(key, false);
  }

 private:
  const Json& json_;
  std::string path_;
};

}  // namespace protocol
