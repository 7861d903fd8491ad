#include "discovery/installation/item.hpp"

#include <fmt/core.h>

#include <sstream>

namespace discovery {
namespace {

using base::Json;

/// The text field whose end holds the stamp, and what stands around it there.
struct StampPlace {
  const char* field;
  std::string_view before;
  std::string_view after;
};

StampPlace stamp_place(Kind kind) {
  switch (kind) {
    case Kind::blueprint: return {"author", "", ""};
    case Kind::player: return {"state", " {# ", " #}"};
    default: return {"made_by", "", ""};
  }
}

constexpr std::string_view stamp_start = "Made by projector-bridge (";

}  // namespace

std::string checksum_of(const Json& content) {
  // FNV-1a. Stamps outlive a release, so this must never change.
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : nlohmann::json(content).dump()) {
    hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  }
  return fmt::format("{:016x}", hash);
}

std::string stamp_text(const Item& item, std::string_view bridge_id) {
  return fmt::format("{}{} {} {})", stamp_start, item.name, bridge_id, checksum_of(item.content));
}

Json stamped(const Item& item, std::string_view bridge_id) {
  const StampPlace place = stamp_place(item.kind);
  Json content = item.content;
  content[place.field] = fmt::format("{}{}{}{}", content.value(place.field, ""), place.before,
                                     stamp_text(item, bridge_id), place.after);
  return content;
}

std::optional<Stamp> take_stamp(Kind kind, Json& content) {
  const StampPlace place = stamp_place(kind);
  if (!content.contains(place.field) || !content[place.field].is_string()) {
    return std::nullopt;
  }
  auto text = content[place.field].get<std::string>();
  const std::string opening = fmt::format("{}{}", place.before, stamp_start);
  const std::string closing = fmt::format("){}", place.after);
  const std::size_t start = text.find(opening);
  const std::size_t end = text.find(closing, start);
  if (end == std::string::npos) {
    return std::nullopt;
  }
  Stamp stamp;
  std::istringstream words(text.substr(start + opening.size(), end - start - opening.size()));
  if (!(words >> stamp.name >> stamp.bridge_id >> stamp.checksum)) {
    return std::nullopt;
  }
  text.erase(start, end + closing.size() - start);
  if (text.empty()) {
    content.erase(place.field);
  } else {
    content[place.field] = text;
  }
  return stamp;
}

}  // namespace discovery
