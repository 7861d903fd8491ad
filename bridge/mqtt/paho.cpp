#include "bridge/mqtt/paho.hpp"

#include <mqtt/async_client.h>

#include <atomic>
#include <bit>
#include <future>
#include <thread>

#include "bridge/mqtt/broker_socket.hpp"
#include "bridge/mqtt/hand_over.hpp"

namespace bridge {
namespace {

using namespace std::chrono_literals;

std::atomic<int> closing_clients{0};

std::string server_uri(const config::BrokerUrl& url) {
  const char* scheme =
      url.websocket ? (url.tls ? "wss://" : "ws://") : (url.tls ? "ssl://" : "tcp://");
  return scheme + to_string(url.endpoint) + url.path;
}

mqtt::connect_options options_for(const config::Mqtt& config, const std::string& will_topic) {
  mqtt::connect_options options;
  options.set_mqtt_version(MQTTVERSION_3_1_1);
  // Without a session, the broker keeps no commands for us while we are away.
  options.set_clean_session(true);
  options.set_keep_alive_interval(config.keep_alive);
  options.set_connect_timeout(5s);
  if (!config.username.empty()) {
    options.set_user_name(config.username);
  }
  if (!config.password.empty()) {
    options.set_password(config.password);
  }
  if (!will_topic.empty()) {
    options.set_will({will_topic, std::string("offline"), config.qos, true});
  }
  if (config.url.tls) {
    mqtt::ssl_options tls;
    tls.set_enable_server_cert_auth(!config.tls.insecure);
    // Paho does not check the host name unless it is told to.
    tls.set_verify(!config.tls.insecure);
    if (!config.tls.ca_file.empty()) {
      tls.set_trust_store(config.tls.ca_file);
    }
    if (!config.tls.cert_file.empty()) {
      tls.set_key_store(config.tls.cert_file);
    }
    if (!config.tls.key_file.empty()) {
      tls.set_private_key(config.tls.key_file);
    }
    options.set_ssl(tls);
  }
  return options;
}

mqtt::create_options create_options() {
  mqtt::create_options options(MQTTVERSION_3_1_1);
  options.set_max_buffered_messages(2 * Paho::max_unfinished);
  return options;
}

void* to_context(std::uint32_t tag) { return std::bit_cast<void*>(std::uintptr_t{tag}); }

}  // namespace

class Paho::Impl final : public mqtt::iaction_listener {
 public:
  Impl(protocol::EventLoop& loop, const config::Mqtt& config, const std::string& client_id,
       const std::string& will_topic, Events on_events)
      : events(std::move(on_events)),
        hand_over(loop),
        socket(config.url.endpoint.port),
        options(options_for(config, will_topic)),
        client(server_uri(config.url), client_id, create_options()) {
    client.set_connection_lost_handler([this](const std::string& /*cause*/) {
      socket.forget();
      hand_over.post([this] { events.lost(); });
    });
    client.set_message_callback([this](const mqtt::const_message_ptr& arrived) {
      socket.acknowledge_now();
      Message message{arrived->get_topic(), arrived->get_payload_str().substr(0, max_message_size),
                      arrived->is_retained()};
      const std::size_t size = message.topic.size() + message.payload.size();
      hand_over.post([this, message = std::move(message)]() mutable { events.message(message); },
                     size);
    });
  }

  void on_success(const mqtt::token& token) override { on_outcome(token, true); }
  void on_failure(const mqtt::token& token) override { on_outcome(token, false); }

  template <class Call>
  static bool attempt(Call call) {
    try {
      call();
      return true;
    } catch (const mqtt::exception&) {
      return false;
    }
  }

  Events events;
  HandOver hand_over;
  BrokerSocket socket;
  mqtt::connect_options options;
  mqtt::async_client client;

 private:
  void on_outcome(const mqtt::token& token, bool succeeded) {
    if (token.get_type() != mqtt::token::Type::CONNECT) {
      socket.acknowledge_now();
      const auto tag =
          static_cast<std::uint32_t>(std::bit_cast<std::uintptr_t>(token.get_user_context()));
      hand_over.post([this, tag, succeeded] { events.completed(tag, succeeded); });
    } else if (succeeded) {
      socket.find_and_tune();
      hand_over.post([this] { events.connected(); });
    } else {
      hand_over.post([this, code = token.get_return_code()] { events.connect_failed(code); });
    }
  }
};

Paho::Paho(protocol::EventLoop& loop, const config::Mqtt& config, const std::string& client_id,
           const std::string& will_topic, Events events)
    : impl_(std::make_shared<Impl>(loop, config, client_id, will_topic, std::move(events))) {}

Paho::~Paho() {
  impl_->hand_over.close();
  ++closing_clients;
  std::promise<void> closed;
  const std::future<void> done = closed.get_future();
  // With a frozen broker or a hanging lookup, closing can take any time.
  std::thread([impl = std::move(impl_), closed = std::move(closed)]() mutable {
    Impl::attempt([&] { impl->client.disconnect(100)->wait_for(500ms); });
    impl.reset();
    --closing_clients;
    closed.set_value();
  }).detach();
  done.wait_for(1s);
}

bool Paho::left_threads_running() { return closing_clients > 0; }

void Paho::connect() {
  if (!Impl::attempt([&] { impl_->client.connect(impl_->options, nullptr, *impl_); })) {
    impl_->hand_over.post([impl = impl_.get()] { impl->events.connect_failed(-1); });
  }
}

bool Paho::publish(const Message& message, int qos, std::uint32_t tag) {
  return Impl::attempt([&] {
    impl_->client.publish(mqtt::make_message(message.topic, message.payload, qos, message.retained),
                          to_context(tag), *impl_);
  });
}

bool Paho::subscribe(const std::vector<std::string>& filters, const std::vector<int>& qos,
                     std::uint32_t tag) {
  return Impl::attempt([&] {
    impl_->client.subscribe(mqtt::string_collection::create(filters), qos, to_context(tag), *impl_);
  });
}

bool Paho::unsubscribe(const std::vector<std::string>& filters, std::uint32_t tag) {
  return Impl::attempt([&] {
    impl_->client.unsubscribe(mqtt::string_collection::create(filters), to_context(tag), *impl_);
  });
}

}  // namespace bridge
