#include "discovery/installation/plan.hpp"

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using base::Json;
using discovery::Action;
using discovery::Found;
using discovery::Item;
using discovery::Kind;

Item view_titled(const std::string& title) { return {Kind::view, "hall", {{"title", title}}}; }

/// As a later run finds what an earlier one has sent, after the owner has changed these keys.
Found as_found(const Item& item, const Json& edits = Json::object()) {
  Json content = stamped(item, "pi");
  content.update(edits);
  return discovery::found_item(item.kind, "", content, "0");
}

std::vector<Action> actions(const std::vector<Item>& wanted, const std::vector<Found>& found,
                            bool force = false, std::string_view bridge_id = "pi") {
  std::vector<Action> all;
  for (const discovery::Step& step : plan(wanted, found, bridge_id, force)) {
    all.push_back(step.action);
  }
  return all;
}

TEST(Stamp, ComesOffEveryKindOfItemWithoutATrace) {
  for (const Kind kind : {Kind::blueprint, Kind::player, Kind::view}) {
    const Item item{kind, "hall", {{"state", "{{ 1 }}"}, {"list", {1, 2}}}};
    const Found found = as_found(item);
    EXPECT_EQ(found.item.content, item.content);
    EXPECT_EQ(found.item.name, "hall");
    EXPECT_TRUE(found.is_as_stamped());
  }
}

// Home Assistant stores these, so a later release has to read them too.
TEST(Stamp, KeepsItsFormat) {
  const Item item{Kind::player, "hall", {{"state", "on"}, {"device_id", "a"}}};
  EXPECT_EQ(stamped(item, "pi")["state"],
            "on {# Made by projector-bridge (hall pi 3a49325aeef794d0) #}");
}

TEST(Stamp, IsNotFoundInOtherContent) {
  for (Json content : {Json(), Json(7), Json{{"made_by", 7}}, Json{{"made_by", "me)"}},
                       Json{{"made_by", "Made by projector-bridge (hall)"}},
                       Json{{"made_by", "Made by projector-bridge (hall pi 1"}}}) {
    const Json before = content;
    EXPECT_FALSE(take_stamp(Kind::view, content)) << before;
    EXPECT_EQ(content, before);
  }
}

TEST(Plan, CreatesKeepsUpdatesAndRemovesWhatIsOurs) {
  const Item item = view_titled("Hall");
  EXPECT_EQ(actions({item}, {}), std::vector{Action::create});
  EXPECT_EQ(actions({item}, {as_found(item)}, true), std::vector{Action::none});
  EXPECT_EQ(actions({view_titled("New")}, {as_found(item)}), std::vector{Action::update});
  EXPECT_EQ(actions({}, {as_found(item)}), std::vector{Action::remove});
}

TEST(Plan, RemovesFirstSoThatAnEntityIdIsFreeAgain) {
  EXPECT_EQ(actions({{Kind::view, "new"}}, {as_found(view_titled("Hall"))}),
            (std::vector{Action::remove, Action::create}));
}

TEST(Plan, TouchesAnEditedItemOnlyWithForce) {
  const Item item = view_titled("Hall");
  const Found edited = as_found(item, {{"icon", "mdi:sofa"}});
  EXPECT_EQ(actions({item}, {edited}), std::vector{Action::leave_edited});
  EXPECT_EQ(actions({}, {edited}), std::vector{Action::leave_edited});
  EXPECT_EQ(actions({item}, {edited}, true), std::vector{Action::update});
  EXPECT_EQ(actions({}, {edited}, true), std::vector{Action::remove});
}

TEST(Plan, TakesAnItemBackThatTheOwnerHasRepairedByHand) {
  const Found repaired = as_found(view_titled("Hall"), {{"title", "New"}});
  EXPECT_EQ(actions({view_titled("New")}, {repaired}), std::vector{Action::update});
}

TEST(Plan, NeverRemovesOrClaimsWhatTheOwnerMade) {
  const Found own{view_titled("Mine")};
  EXPECT_EQ(actions({view_titled("Hall")}, {own}), std::vector{Action::leave_owners});
  EXPECT_EQ(actions({view_titled("Mine")}, {own}, true), std::vector{Action::none});
  EXPECT_THAT(actions({}, {own}, true), ::testing::IsEmpty());
}

TEST(Plan, ManagesTheOriginalAndNotTheOwnersCopy) {
  const Item item = view_titled("Hall");
  const Found copy = as_found(item, {{"title", "Copy"}});
  EXPECT_EQ(actions({item}, {copy, as_found(item)}, true), std::vector{Action::none});
  EXPECT_EQ(actions({item}, {as_found(item), copy}, true), std::vector{Action::none});
}

TEST(Plan, LetsAnItemFollowItsProjectorToAnotherBridge) {
  Item item = view_titled("Hall");
  EXPECT_EQ(actions({item}, {as_found(item)}, false, "other"), std::vector{Action::update});
  item.kind = Kind::blueprint;
  EXPECT_EQ(actions({item}, {as_found(item)}, false, "other"), std::vector{Action::none});
}

TEST(Plan, RemovesNothingThatIsInUse) {
  Found found = as_found(view_titled("Hall"));
  found.in_use = true;
  EXPECT_EQ(actions({}, {found}, true), std::vector{Action::leave_in_use});
}

}  // namespace
}  // namespace tests
