#include "mqtt/connection.hpp"

#include "base/log.hpp"
#include "mqtt/reason_codes.hpp"
#include "tests/support/matchers.hpp"

namespace tests {
namespace {

using namespace std::chrono_literals;
using Machine = mqtt::Connection;
using testing::Contains;
using testing::StartsWith;

/// Plays the broker by hand, and writes each of the machine's actions down as a line.
class ConnectionMachine : public testing::Test {
 protected:
  ConnectionMachine() {
    base::log::redirect([](std::string_view, const std::string&) {});
    restart();
  }
  ~ConnectionMachine() override { base::log::redirect(nullptr); }

  void restart(const std::string& probe_topic = "") {
    machine.emplace(config, Machine::Role{"will", probe_topic, "me"});
    unanswered.clear();
  }

  void note(const Machine::Connect& connect) {
    lines.push_back(std::string("connect ") + to_string(connect.version));
    last_connect = connect;
  }
  void note(const Machine::Disconnect& /*disconnect*/) { lines.emplace_back("disconnect"); }
  void note(const mqtt::BrokerFault& fault) { lines.push_back("fault " + fault.message); }
  void note(const Machine::Send& send) {
    using Kind = mqtt::Request::Kind;
    const mqtt::Request& request = send.request;
    lines.push_back(request.kind == Kind::publish
                        ? request.subject() + "=" + request.message.payload.substr(0, 14)
                        : (request.kind == Kind::subscribe ? "+" : "-") + request.subject());
    unanswered.push_back(send);
  }
  void note(Machine::Notice notice) {
    constexpr std::array names{"connected", "probed", "replayed", "retrying", "", "", "closed"};
    if (const std::string name = names.at(static_cast<std::size_t>(notice)); !name.empty()) {
      lines.push_back(name);
    }
  }

  void feed(const Machine::Event& event) {
    for (const Machine::Action& action : machine->handle(event, now)) {
      std::visit([this](const auto& each) { note(each); }, action);
    }
  }
  void pass(base::Duration duration) {
    const base::Time end = now + duration;
    while (machine->wake_at() <= end) {
      now = std::max(now, machine->wake_at());
      feed(Machine::Woken{});
    }
    now = end;
  }
  void happen(const Machine::Event& event) {
    feed(event);
    pass({});
  }
  void accept(const mqtt::BrokerLimits& limits = {}) {
    while (machine->stage() != Machine::Stage::connecting) {
      pass(50ms);
    }
    unanswered.clear();
    happen(Machine::Accepted{limits});
  }
  void answer_next(int reason_code = 0) {
    const mqtt::Transport::Tag tag = unanswered.front().tag;
    unanswered.pop_front();
    happen(Machine::Answered{tag, reason_code});
  }
  /// Answers every request, until it meets the forbidden one and hangs up.
  void serve(const std::string& forbidden = "") {
    while (!unanswered.empty() && unanswered.front().request.subject() != forbidden) {
      answer_next();
    }
    if (!unanswered.empty()) {
      unanswered.clear();
      happen(Machine::Lost{});
    }
  }
  void retain(const std::string& topic, std::string payload = "1") {
    machine->outbox(now).retain(topic, std::move(payload));
    pass({});
  }
  /// Returns how many connections it takes until the broker hangs up no more.
  int publish_until_calm(const std::string& forbidden, const std::string& payload = "1") {
    for (int connections = 1; connections < 20; ++connections) {
      if (!machine->is_up()) {
        accept();
      }
      for (const std::string topic : {"before", "forbidden", "after"}) {
        retain(topic, topic == "forbidden" ? payload : "1");
      }
      serve(forbidden);
      if (machine->is_up()) {
        return connections;
      }
    }
    return -1;
  }
  std::vector<std::string> take() { return std::exchange(lines, {}); }
  std::vector<std::string> refusals() const { return machine->requests().refusals().sentences(); }

  config::Mqtt config{.base_topic = "p"};
  std::optional<Machine> machine;
  base::Time now = base::Time{} + 1h;
  std::vector<std::string> lines;
  std::deque<Machine::Send> unanswered;
  Machine::Connect last_connect{};
};

TEST_F(ConnectionMachine, GoesFromConnectingThroughProbingAndReadingToClosed) {
  restart("control");
  accept();
  serve();
  pass(300ms);
  serve();
  const mqtt::Message echo{"control", R"({"say":"echo","from":"me"})"};
  happen(Machine::Received{echo});
  EXPECT_THAT(take(), ElementsAre("connect 5", "connected", R"(control={"say":"probe")", "+control",
                                  "-p/bridge/idle", R"(control={"say":"echo",)", "probed"));
  EXPECT_FALSE(machine->has_failed_probe());

  const mqtt::Subscriptions::Plan plan{{{"control", 1}, {"set"}}, {"state"}};
  happen(Machine::Subscribe{plan});
  serve();
  pass(200ms);
  EXPECT_EQ(machine->stage(), Machine::Stage::reading);
  serve();
  EXPECT_THAT(take(), ElementsAre("+set", "+state", "-p/bridge/idle", "replayed", "-state"));

  retain("will", "offline");
  happen(Machine::Close{1s, "offline"});
  EXPECT_THAT(take(), ElementsAre("will=offline"));
  serve();
  EXPECT_THAT(take(), ElementsAre("closed"));
}

TEST_F(ConnectionMachine, GivesUpAnAttemptThatNeverEnds) {
  pass(61s);
  EXPECT_THAT(take(),
              ElementsAre("connect 5", "disconnect", HasSubstr("has not answered"), "connect 5"));
}

TEST_F(ConnectionMachine, SaysOfflineAndReconnectsWhenAnyOneAnswerIsLost) {
  for (int lost = 0; lost < 3; ++lost) {
    restart();
    accept();
    const mqtt::Subscriptions::Plan plan{{{"a"}, {"b"}}};
    retain("state");
    happen(Machine::Subscribe{plan});
    unanswered.erase(unanswered.begin() + lost);
    serve();
    take();
    pass(9s);
    serve();
    EXPECT_THAT(take(), Not(Contains("disconnect")));
    pass(2s);
    EXPECT_THAT(take(), ElementsAre("will=offline", "disconnect",
                                    HasSubstr("has not answered for 10"), "connect 5"));
  }
}

TEST_F(ConnectionMachine, WaitsForASlowBrokerAsLongAsItMakesProgress) {
  accept();
  for (int number = 0; number < 16; ++number) {
    retain(std::to_string(number));
  }
  while (!unanswered.empty()) {
    pass(9s);
    answer_next();
  }
  EXPECT_THAT(take(), Not(Contains("disconnect")));
}

TEST_F(ConnectionMachine, WaitsForAnAnswerBehindAFloodButNotBehindATrickle) {
  const mqtt::Message command{"set", "ON"};
  for (const auto& [gap, stays_up] : {std::pair{5ms, true}, std::pair{500ms, false}}) {
    restart();
    accept();
    retain("state");
    for (const base::Time end = now + 12s; now < end && machine->is_up(); pass(gap)) {
      happen(Machine::Received{command});
    }
    EXPECT_EQ(machine->is_up(), stays_up);
  }
}

TEST_F(ConnectionMachine, FindsWhatTheBrokerHangsUpOnAtAnyQos) {
  for (config.qos = 0; config.qos <= 2; ++config.qos) {
    restart();
    EXPECT_EQ(publish_until_calm("forbidden"), 5);
    EXPECT_THAT(refusals(), ElementsAre(HasSubstr("hangs up on messages on forbidden")));
    EXPECT_THAT(take(), Contains("after=1"));
  }
}

TEST_F(ConnectionMachine, TriesItAgainEverMoreRarelyAndAtOnceAfterAReload) {
  publish_until_calm("forbidden");
  for (const base::Duration pause : {20s, 160s, 1280s}) {
    take();
    pass(pause - 1s);
    EXPECT_THAT(take(), IsEmpty());
    pass(1s);
    EXPECT_THAT(take(), ElementsAre("retrying"));
    EXPECT_EQ(publish_until_calm("forbidden"), 2);
  }
  happen(Machine::ForgetRefusals{});
  EXPECT_EQ(publish_until_calm(""), 1);
  EXPECT_THAT(take(), Contains("forbidden=1"));
  EXPECT_THAT(refusals(), IsEmpty());
}

TEST_F(ConnectionMachine, AForbiddenTopicDoesNotKeepAnotherFromItsRetry) {
  publish_until_calm("forbidden");
  for (int drops = 0; drops < 2; ++drops) {
    retain("after");
    serve("after");
    accept();
  }
  EXPECT_THAT(refusals(), SizeIs(2));
  for (int retries = 0; retries < 2; ++retries) {
    pass(20s);
    publish_until_calm("forbidden");
  }
  EXPECT_THAT(refusals(), ElementsAre(HasSubstr("forbidden")));
}

TEST_F(ConnectionMachine, KeepsToTheSizeLimitThatTheBrokerStatesToTheByte) {
  // 3 bytes of header, 2 + 1 of topic, 2 of packet id and 1 for the length of the properties.
  accept({.packet_size = 209});
  retain("a", std::string(200, 'x'));
  retain("b", std::string(201, 'x'));
  EXPECT_THAT(take(), AllOf(Contains(StartsWith("a=")), Not(Contains(StartsWith("b=")))));
  EXPECT_THAT(refusals(),
              ElementsAre(HasSubstr("has 210 bytes, and the broker takes at most 209")));
}

TEST_F(ConnectionMachine, AnInferredSizeLimitHoldsForOtherTopicsUntilItIsTriedAgain) {
  config.version = config::MqttVersion::v3_1_1;
  restart();
  publish_until_calm("forbidden", std::string(24'000, 'x'));
  take();
  retain("similar", std::string(23'000, 'x'));
  retain("smaller", std::string(8000, 'x'));
  serve();
  EXPECT_THAT(take(),
              AllOf(Contains(StartsWith("smaller=")), Not(Contains(StartsWith("similar=")))));
  EXPECT_THAT(refusals(), SizeIs(2));

  pass(20s);
  EXPECT_THAT(take(), Contains("retrying"));
  for (const char* topic : {"forbidden", "similar"}) {
    retain(topic, std::string(24'000, 'x'));
    serve();
  }
  EXPECT_THAT(refusals(), IsEmpty());
}

TEST_F(ConnectionMachine, DoesNotBlameASizeThatGetsThroughInBetween) {
  config.version = config::MqttVersion::v3_1_1;
  restart();
  accept();
  for (int round = 0; round < 10; ++round) {
    for (const char* hangs_up_on : {"large", ""}) {
      retain("large", std::string(24'000, 'x'));
      serve(hangs_up_on);
      if (!machine->is_up()) {
        accept();
      }
    }
  }
  EXPECT_THAT(refusals(), IsEmpty());
}

TEST_F(ConnectionMachine, WithholdsATopicOnlyIfTheBrokerKeepsRefusingItAndHangingUp) {
  for (int connections = 0; connections < 4; ++connections) {
    accept();
    retain("state");
    while (!unanswered.empty()) {
      answer_next(mqtt::reason::unspecified);
    }
    EXPECT_THAT(take(), Contains("state=1"));
    happen(Machine::Lost{});
  }
  accept();
  retain("state");
  pass(20s);
  EXPECT_THAT(take(), AllOf(Not(Contains("state=1")), Contains("retrying")));
}

TEST_F(ConnectionMachine, BlamesNoRequestForConnectionsThatNeverWork) {
  machine->outbox(now).send_event({"result", "ok", false, true}, false);
  for (int attempt = 0; attempt < 20; ++attempt) {
    accept();
    happen(Machine::Lost{});
  }
  take();
  accept();
  serve();
  EXPECT_THAT(take(), Contains("result=ok"));
  EXPECT_THAT(refusals(), IsEmpty());
}

TEST_F(ConnectionMachine, InfersASizeLimitOnlyWhereTheBrokerCannotStateOne) {
  for (const auto version : {config::MqttVersion::v3_1_1, config::MqttVersion::v5}) {
    config.version = version;
    restart();
    publish_until_calm("forbidden", std::string(20'000, 'x'));
    EXPECT_EQ(refusals().at(0).find("size limit") != std::string::npos,
              version == config::MqttVersion::v3_1_1);
  }
}

TEST_F(ConnectionMachine, DoesWithoutAFilterThatTheBrokerRefusesAndThenHangsUpOn) {
  const mqtt::Subscriptions::Plan plan{{{"get"}, {"set"}}};
  accept();
  happen(Machine::Subscribe{plan});
  answer_next(mqtt::reason::not_authorised);
  happen(Machine::Lost{});
  EXPECT_THAT(take(), Contains(HasSubstr("hung up after a request that it does not take")));
  accept();
  happen(Machine::Subscribe{plan});
  serve();
  pass(1s);
  serve();
  pass(24h);
  EXPECT_THAT(take(), AllOf(Contains("+set"), Contains("replayed"), Not(Contains("+get")),
                            Not(Contains("retrying"))));
  EXPECT_THAT(refusals(), ElementsAre(HasSubstr("subscription to get (not authorised)")));
}

TEST_F(ConnectionMachine, TakesTheBrokersQosAndKeepAliveWithoutAFault) {
  config.qos = 2;
  restart();
  pass({});
  for (int refusal = 0; refusal < 2; ++refusal) {
    happen(Machine::Failed{{.code = mqtt::reason::qos_not_supported}});
  }
  accept({.keep_alive = 5s});
  accept({.keep_alive = 5s});
  retain("state");
  EXPECT_EQ(std::tuple(last_connect.qos, last_connect.keep_alive, unanswered.at(0).request.qos),
            std::tuple(0, base::Duration(5s), 0));
  EXPECT_EQ(machine->count(), 1U);
  EXPECT_THAT(take(), Not(Contains(StartsWith("fault"))));
}

TEST_F(ConnectionMachine, SaysOfflineWhenClosingRunsOutOfTime) {
  accept();
  retain("state");
  happen(Machine::Close{1s, "offline"});
  take();
  pass(1s);
  EXPECT_THAT(take(), ElementsAre("will=offline", "closed"));
}

TEST_F(ConnectionMachine, ClosesAtOnceWithoutAConnectionAndMakesNoOther) {
  pass({});
  happen(Machine::Close{1s, "offline"});
  pass(1h);
  EXPECT_THAT(take(), ElementsAre("connect 5", "disconnect", "closed"));
}

}  // namespace
}  // namespace tests
