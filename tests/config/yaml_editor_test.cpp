#include "config/yaml_editor.hpp"

#include <nlohmann/json.hpp>

#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using config::YamlEditor;

std::string appended(const std::string& text) {
  YamlEditor editor(text, "f");
  editor.append({"list"}, {{"a", "new"}, {"b", "1"}});
  return editor.text();
}

std::string with_url(const std::string& text, const std::string& url = "new") {
  YamlEditor editor(text, "f");
  editor.set({"mqtt", "url"}, url);
  return editor.text();
}

std::string without_url(const std::string& text) {
  YamlEditor editor(text, "f");
  editor.remove({"mqtt", "url"});
  return editor.text();
}

TEST(YamlEditor, WritesFlagsAndNumbers) {
  YamlEditor editor("list:\n  - a: old\n", "f");
  editor.set({"list", "0", "b"}, true);
  editor.append({"list"}, {{"a", 1}, {"b", false}});
  EXPECT_EQ(editor.text(), "list:\n  - a: old\n    b: true\n  - a: 1\n    b: false\n");
}

TEST(YamlEditor, AppendsToABlockListAfterTheLastEntrysComments) {
  EXPECT_EQ(appended("list:\n  - a: é  # one\n    # b: 2\n\n# next\nz: 1"),
            "list:\n  - a: é  # one\n    # b: 2\n  - a: new\n    b: \"1\"\n\n# next\nz: 1\n");
  EXPECT_EQ(appended("list:\n- a: x\n...\n"), "list:\n- a: x\n- a: new\n  b: \"1\"\n...\n");
  EXPECT_EQ(appended("list: &l # - c\n\n    -\n      a: >\n        x\n        y\n"),
            "list: &l # - c\n\n    -\n      a: >\n        x\n        y\n"
            "    - a: new\n      b: \"1\"\n");
  EXPECT_EQ(appended("list:\n - &e {a: x}\n - *e\n"),
            "list:\n - &e {a: x}\n - *e\n - a: new\n   b: \"1\"\n");
}

TEST(YamlEditor, AppendsToAFlowList) {
  const std::string entry = R"({"a":"new","b":"1"})";
  EXPECT_EQ(appended("list: [{a: ']'}]  # ]\n"), "list: [{a: ']'}, " + entry + "]  # ]\n");
  EXPECT_EQ(appended("list: [\n  x,  # ]\n]\n"), "list: [\n  x,  # ]\n" + entry + "]\n");
  EXPECT_EQ(appended("{\"list\": [\n  [x]\n]}\n"), "{\"list\": [\n  [x], " + entry + "\n]}\n");
  EXPECT_EQ(appended("{list: [], z: 1}"), "{list: [" + entry + "], z: 1}\n");
  EXPECT_EQ(appended("{}"), "{\"list\":[" + entry + "]}\n");
}

TEST(YamlEditor, StartsAListThatIsEmptyOrMissing) {
  const std::string entry = "  - a: new\n    b: \"1\"\n";
  for (const std::string blank : {"", " []", " [ ]", " ~", " null"}) {
    EXPECT_EQ(appended("list:" + blank + "  # none\nz: 1\n"), "list:  # none\n" + entry + "z: 1\n");
  }
  EXPECT_EQ(appended(""), "list:\n" + entry);
  EXPECT_EQ(appended("---\n# c\n"), "---\n# c\nlist:\n" + entry);
  EXPECT_EQ(appended("z:\n  y: 1\n  # x: 2\n"), "z:\n  y: 1\n  # x: 2\nlist:\n" + entry);
}

TEST(YamlEditor, ReplacesOnlyTheValue) {
  EXPECT_EQ(with_url("mqtt:\n  url: a b  # c\n"), "mqtt:\n  url: new  # c\n");
  EXPECT_EQ(with_url("mqtt:\n  'url' : 'a #b' # c\n"), "mqtt:\n  'url' : new # c\n");
  EXPECT_EQ(with_url("mqtt:\n  url: # c\n    a\n"), "mqtt:\n  url: # c\n    new\n");
  EXPECT_EQ(with_url("mqtt:\n  url: >-\n    a\n  qos: 1\n"), "mqtt:\n  url: new\n  qos: 1\n");
  EXPECT_EQ(with_url("mqtt: {url: a, qos: 1}\n"), "mqtt: {url: \"new\", qos: 1}\n");
  EXPECT_EQ(with_url("mqtt: {url: 'new'}\n"), "mqtt: {url: 'new'}\n");
  EXPECT_EQ(with_url("mqtt:\n  url: a\n", "#x: 'y\""), "mqtt:\n  url: \"#x: 'y\\\"\"\n");
}

TEST(YamlEditor, AddsAKeyInTheStyleOfItsMap) {
  EXPECT_EQ(with_url("mqtt:\n    qos: 1\nz: 1\n"), "mqtt:\n    qos: 1\n    url: new\nz: 1\n");
  EXPECT_EQ(with_url("mqtt: {qos: 1} # }\n"), "mqtt: {qos: 1, \"url\":\"new\"} # }\n");
  EXPECT_EQ(with_url("mqtt:\n  # qos: 1\nz: 1\n"), "mqtt:\n  url: new\n  # qos: 1\nz: 1\n");
}

TEST(YamlEditor, RemovesAKeyButNotItsComment) {
  EXPECT_EQ(without_url("mqtt:\n  url: a\n  qos: 1\n"), "mqtt:\n  qos: 1\n");
  EXPECT_EQ(without_url("mqtt:\n  url: a  # c\n"), "mqtt:\n  # c\n");
  EXPECT_EQ(without_url("mqtt: {url: a, qos: 1}\n"), "mqtt: { qos: 1}\n");
  EXPECT_EQ(without_url("z: 1\n"), "z: 1\n");
}

TEST(YamlEditor, RefusesAChangeThatWouldReachAnotherValue) {
  EXPECT_THAT(complaint([] { with_url("mqtt:\n  url: &u a\nz: *u\n"); }), HasSubstr("anchor"));
}

}  // namespace
}  // namespace tests
