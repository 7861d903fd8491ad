#include "config/yaml_writer.hpp"

#include <yaml-cpp/emitter.h>

#include <nlohmann/json.hpp>

#include "base/text.hpp"

namespace config {
namespace {

void emit_text(YAML::Emitter& out, const std::string& text) {
  const std::string lower = base::to_lower(text);
  const bool starts_as_word =
      !lower.empty() && ((lower[0] >= 'a' && lower[0] <= 'z') || lower[0] == '/');
  const bool plain =
      (starts_as_word &&
       lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-./:| ") ==
           std::string::npos &&
       !base::parse_boolean(text) && lower != "y" && lower != "n" && lower != "null") ||
      // YAML 1.1 reads 1:30:00 as a number.
      (base::parse_duration(text) && text.find(':') == std::string::npos);
  if (!plain) {
    out << YAML::DoubleQuoted;
  }
  out << text;
}

void emit(YAML::Emitter& out, const base::Json& json) {
  if (json.is_structured() && json.empty()) {
    out << YAML::Flow;
  }
  if (json.is_object()) {
    out << YAML::BeginMap;
    for (const auto& member : json.items()) {
      out << YAML::Key;
      emit_text(out, member.key());
      out << YAML::Value;
      emit(out, member.value());
    }
    out << YAML::EndMap;
  } else if (json.is_array()) {
    out << YAML::BeginSeq;
    for (const base::Json& element : json) {
      emit(out, element);
    }
    out << YAML::EndSeq;
  } else if (json.is_string()) {
    emit_text(out, json.get<std::string>());
  } else {
    out << json.dump();
  }
}

}  // namespace

std::string to_yaml(const base::Json& json) {
  YAML::Emitter out;
  emit(out, json);
  return std::string(out.c_str()) + "\n";
}

}  // namespace config
