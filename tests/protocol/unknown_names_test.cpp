// A name that a model lacks gets the nearest ones, and a command that lists all.
#include "protocol/model/catalogue.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

std::string answer_to_name(const char* name) {
  return complaint([&] { protocol::built_in_model("7700FullHD")->at(name); });
}

TEST(UnknownSettings, GetTheNearestNamesAndNotAllOfThem) {
  EXPECT_EQ(answer_to_name("volumne"),
            R"(The model 7700FullHD has no setting "volumne". Did you mean "volume"? )"
            R"("projector-bridge models 7700FullHD" lists its settings.)");
  EXPECT_THAT(answer_to_name("hours"), HasSubstr("\"lamp_hours\""));
  EXPECT_THAT(answer_to_name("position"),
              AllOf(HasSubstr("\"h_position\""), HasSubstr("\"v_position\"")));
  EXPECT_THAT(answer_to_name("coffee"),
              AllOf(HasSubstr("models 7700FullHD"), Not(HasSubstr("mean"))));
}

TEST(UnknownSettings, OfAModelFileAreNotSentToABuiltInModel) {
  const auto model = protocol::parse_model(R"({"name": "4220", "extends": "S320"})");
  EXPECT_THAT(complaint([&] { model->at("coffee"); }), HasSubstr("models --model-file FILE"));
}

}  // namespace
}  // namespace tests
