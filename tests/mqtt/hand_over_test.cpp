#include "mqtt/paho/hand_over.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <array>
#include <stdexcept>

#include "protocol/io/stream.hpp"

namespace bridge {
namespace {

class HandOverBacklog : public testing::Test {
 protected:
  static constexpr int backlog = 500;

  /// Runs `first`, and then a backlog of tasks that count themselves.
  void run_with_backlog_behind(std::function<void()> first) {
    hand_over_.post(std::move(first));
    for (int number = 0; number < backlog; ++number) {
      hand_over_.post([this, number] { EXPECT_EQ(tasks_done_++, number); });
    }
    hand_over_.post([this] { loop_.stop(); });
    loop_.run();
  }

  base::EventLoop loop_;
  mqtt::paho::HandOver hand_over_{loop_};
  int tasks_done_ = 0;
};

TEST_F(HandOverBacklog, AProjectorsReplyDoesNotWaitBehindIt) {
  std::array<int, 2> cable{};
  ASSERT_EQ(pipe(cable.data()), 0);
  int done_before_reply = backlog;
  const protocol::Stream port(loop_, cable[0], {.received = [&](protocol::ByteView /*bytes*/) {
                                done_before_reply = tasks_done_;
                              }});
  run_with_backlog_behind([&] { EXPECT_EQ(write(cable[1], "x", 1), 1); });
  close(cable[1]);
  EXPECT_LE(done_before_reply, 2);
  EXPECT_EQ(tasks_done_, backlog);
}

TEST_F(HandOverBacklog, WaitsWhileTheLoopIsStopped) {
  run_with_backlog_behind([this] { loop_.stop(); });
  EXPECT_EQ(tasks_done_, 0);
  loop_.run();
  EXPECT_EQ(tasks_done_, backlog);
}

TEST_F(HandOverBacklog, OutlastsATaskThatThrows) {
  EXPECT_THROW(run_with_backlog_behind([] { throw std::runtime_error("A task failed."); }),
               std::runtime_error);
  loop_.run();
  EXPECT_EQ(tasks_done_, backlog);
}

TEST_F(HandOverBacklog, IsDroppedOnClosing) {
  base::Timer end(loop_, [this] { loop_.stop(); });
  run_with_backlog_behind([&] {
    hand_over_.close();
    end.after(std::chrono::milliseconds(50));
  });
  EXPECT_EQ(tasks_done_, 0);
}

}  // namespace
}  // namespace bridge
