// Usage: bare-client PORT FILE
// Publishes each "TOPIC PAYLOAD" line of the file as a retained message, and does nothing else. It
// uses the bridge's library, QoS, window and socket options, so it shows what the messages cost.
#include <mqtt/async_client.h>

#include <fstream>
#include <semaphore>

#include "mqtt/paho/broker_socket.hpp"
#include "mqtt/paho/options.hpp"

namespace {

constexpr int window = 16;

class Window final : public mqtt::iaction_listener {
 public:
  explicit Window(const mqtt::paho::BrokerSocket& socket) : socket_(socket) {}
  void take_place() { places_.acquire(); }

 private:
  void on_success(const mqtt::token& /*token*/) override {
    socket_.acknowledge_now();
    places_.release();
  }
  void on_failure(const mqtt::token& /*token*/) override { std::abort(); }

  const mqtt::paho::BrokerSocket& socket_;
  std::counting_semaphore<window> places_{window};
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    return 2;
  }
  const auto version = config::MqttVersion::v5;
  mqtt::paho::BrokerSocket socket;
  Window in_flight(socket);
  mqtt::async_client client(std::string("tcp://127.0.0.1:") + argv[1], "bare-client",
                            mqtt::paho::create_options(version));
  client.connect(mqtt::paho::connect_options({}, "", version))->wait();
  socket.find_and_tune(std::stoi(argv[1]));
  std::ifstream file(argv[2]);
  for (std::string topic, payload; std::getline(file, topic, ' ') && std::getline(file, payload);) {
    in_flight.take_place();
    client.publish(mqtt::make_message(topic, payload, 1, true), nullptr, in_flight);
  }
  for (int place = 0; place < window; ++place) {
    in_flight.take_place();
  }
  client.disconnect()->wait();
}
