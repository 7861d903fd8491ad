#include "mqtt/paho/transport.hpp"

#include <malloc.h>

#include <bit>
#include <thread>
#include <utility>

#include "mqtt/carrier.hpp"
#include "mqtt/diagnosis.hpp"
#include "mqtt/paho/address.hpp"
#include "mqtt/paho/broker_socket.hpp"
#include "mqtt/paho/hand_over.hpp"
#include "mqtt/paho/library.hpp"
#include "mqtt/paho/options.hpp"
#include "mqtt/paho/tunnel.hpp"
#include "mqtt/reason_codes.hpp"

namespace mqtt {
namespace {

using namespace std::chrono_literals;

/// Larger payloads are cut to this size on arrival. The health of the largest fleet still fits.
constexpr std::size_t max_message_size = std::size_t{4} * 1024 * 1024;
constexpr std::size_t trim_after_bytes = std::size_t{512} * 1024;

/// False if Paho refuses, as it does once the connection has gone.
template <class Call>
bool attempt(Call call) {
  try {
    call();
    return true;
  } catch (const mqtt::exception&) {
    return false;
  }
}

void* to_context(Transport::Tag tag) { return std::bit_cast<void*>(std::uintptr_t{tag}); }

/// Paho's client and its callbacks, which do nothing but hand their news over to the loop.
class PahoClient final : public mqtt::iaction_listener,
                         public std::enable_shared_from_this<PahoClient> {
 public:
  /// Takes the broker's code, if it gave one, and how many addresses its name has.
  using OnFailure = std::function<void(int connack_code, std::size_t addresses)>;

  PahoClient(base::EventLoop& loop, config::Mqtt config, Identity identity,
             Transport::Events events, OnFailure connect_failed)
      : config_(std::move(config)),
        identity_(std::move(identity)),
        events_(std::move(events)),
        connect_failed_(std::move(connect_failed)),
        hand_over_(loop) {}

  const config::Mqtt& config() const { return config_; }
  /// For the loop, while it is connected.
  mqtt::async_client& client() { return *client_; }
  paho::HandOver& hand_over() { return hand_over_; }
  void stop_calling_back() { hand_over_.close(); }

  /// Blocks. The numbers of the addresses wrap around.
  void connect(MqttVersion version, std::size_t address_number) {
    // Our own lookup holds no lock, whereas Paho's would hold up all of Paho if it hung.
    const std::string& host = config_.url.endpoint.host;
    const std::vector<std::string> addresses = paho::addresses_of(host);
    addresses_ = addresses.size();
    if (addresses.empty()) {
      on_connect_failed(-1);
      return;
    }
    try {
      start(version, addresses[address_number % addresses.size()]);
    } catch (const std::runtime_error&) {
      // The diagnosis finds the cause again, and puts it into words.
      on_connect_failed(-1);
    }
  }

  /// Blocks, with a frozen broker for any length of time.
  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    if (client_) {
      // After a clean end, the broker drops the last will.
      attempt([&] { client_->disconnect(100)->wait_for(500ms); });
    }
    client_.reset();
    tunnel_.reset();
  }

 private:
  void start(MqttVersion version, const std::string& address) {
    paho::prepare_for_new_client();
    auto websocket = config_.url.websocket ? open_carrier(config_, address, 5s) : nullptr;
    const std::lock_guard lock(mutex_);
    if (closed_) {
      return;
    }
    // A used client would send what the last connection left in its queue, and cannot go back from
    // 3.1.1 to 5.
    client_.reset();
    config::Mqtt dialled = config_;
    if (websocket) {
      dialled.url = {.endpoint = tunnel_.emplace(std::move(websocket)).entrance()};
    } else {
      paho::dial(config_.url.endpoint.host, address);
    }
    dialled_port_ = dialled.url.endpoint.port;
    create(dialled.url, version);
    client_->connect(paho::connect_options(dialled, identity_.will_topic, version), nullptr, *this);
  }

  void create(const config::BrokerUrl& url, MqttVersion version) {
    client_ = std::make_unique<mqtt::async_client>(paho::server_uri(url), identity_.client_id,
                                                   paho::create_options(version));
    client_->set_connection_lost_handler([this](const std::string& /*cause*/) { on_lost(0); });
    // After a DISCONNECT from the broker, Paho calls only this.
    client_->set_disconnected_handler(
        [this](const mqtt::properties& /*details*/, mqtt::ReasonCode code) { on_lost(code); });
    client_->set_message_callback(
        [this](const mqtt::const_message_ptr& arrived) { on_message(*arrived); });
  }

  void on_connect_failed(int connack_code) {
    paho::note_ending();
    hand_over_.post([this, connack_code] { connect_failed_(connack_code, addresses_); });
  }

  void on_lost(int reason_code) {
    paho::note_ending();
    socket_.forget();
    hand_over_.post([this, reason_code] { events_.lost(reason_code); });
  }

  void on_message(const mqtt::message& arrived) {
    socket_.acknowledge_now();
    Message message{arrived.get_topic(), arrived.get_payload_str().substr(0, max_message_size),
                    arrived.is_retained()};
    const std::size_t size = message.topic.size() + message.payload.size();
    hand_over_.post([this, message = std::move(message)] { events_.message(message); }, size);
  }

  void on_success(const mqtt::token& token) override {
    if (token.get_type() != mqtt::token::Type::CONNECT) {
      on_completed(token, 0);
      return;
    }
    socket_.find_and_tune(dialled_port_);
    BrokerLimits limits;
    attempt([&] { limits = paho::limits_in(token.get_connect_response().get_properties()); });
    hand_over_.post([this, limits] { events_.connected(limits); });
  }

  void on_failure(const mqtt::token& token) override {
    const int code = token.get_return_code();
    if (token.get_type() == mqtt::token::Type::CONNECT) {
      on_connect_failed(code);
      return;
    }
    // Without the broker's code, a failure means that the connection is going.
    const int stated = token.get_reason_code();
    if (stated >= reason::unspecified && stated < no_reason_code) {
      on_completed(token, stated);
    } else if (code >= reason::unspecified) {
      on_completed(token, code);
    }
  }

  void on_completed(const mqtt::token& token, int reason_code) {
    socket_.acknowledge_now();
    const auto tag =
        static_cast<Transport::Tag>(std::bit_cast<std::uintptr_t>(token.get_user_context()));
    hand_over_.post([this, tag, reason_code] { events_.completed(tag, reason_code); });
  }

  /// Paho 1.2 gives this for the reason code of a 3.1.1 failure.
  static constexpr int no_reason_code = 0xff;

  const config::Mqtt config_;
  const Identity identity_;
  Transport::Events events_;
  OnFailure connect_failed_;
  std::atomic<std::size_t> addresses_ = 0;
  std::atomic<std::uint16_t> dialled_port_ = 0;
  paho::HandOver hand_over_;
  paho::BrokerSocket socket_;
  std::mutex mutex_;  ///< between `connect` and `close`
  bool closed_ = false;
  std::optional<paho::Tunnel> tunnel_;
  std::unique_ptr<mqtt::async_client> client_;
};

class PahoTransport final : public Transport {
 public:
  PahoTransport(base::EventLoop& loop, const config::Mqtt& config, const Identity& identity,
                Events events)
      : loop_(loop),
        connect_failed_(events.connect_failed),
        paho_(std::make_shared<PahoClient>(
            loop, config, identity, std::move(events),
            [this](int code, std::size_t addresses) { on_connect_failed(code, addresses); })) {}

  ~PahoTransport() override {
    paho_->stop_calling_back();
    paho::close_in_background([client = std::move(paho_)] { client->close(); });
  }

  void connect(MqttVersion version) override {
    version_ = version;
    addresses_tried_ = 0;
    dial();
  }

  void publish(const Message& message, int qos, Tag tag) override {
    bytes_since_trim_ += message.payload.size();
    paho_->hand_over().without_holding([&] {
      attempt([&] {
        paho_->client().publish(
            mqtt::make_message(message.topic, message.payload, qos, message.retained),
            to_context(tag), *paho_);
      });
    });
  }

  void subscribe(const Subscription& subscription, Tag tag) override {
    mqtt::subscribe_options options;
    options.set_retain_as_published(subscription.keeps_retain_flag);
    options.set_no_local(subscription.no_local);
    if (subscription.skips_replay) {
      options.set_retain_handling(mqtt::subscribe_options::DONT_SEND_RETAINED);
    }
    attempt([&] {
      paho_->client().subscribe(subscription.filter, subscription.qos, to_context(tag), *paho_,
                                options);
    });
  }

  void unsubscribe(const std::string& filter, Tag tag) override {
    attempt([&] { paho_->client().unsubscribe(filter, to_context(tag), *paho_); });
  }

  /// Announcing takes far more memory than running, and glibc would keep it for good.
  void on_idle() override {
    if (bytes_since_trim_ > trim_after_bytes) {
      bytes_since_trim_ = 0;
      malloc_trim(0);
    }
  }

 private:
  void dial() {
    std::thread([client = paho_, version = version_, address = address_] {
      client->connect(version, address);
    }).detach();
  }

  void on_connect_failed(int connack_code, std::size_t addresses) {
    if (connack_code <= 0) {
      ++address_;
      if (++addresses_tried_ < addresses) {
        dial();
        return;
      }
    }
    diagnosing_.emplace(loop_,
                        [this, config = paho_->config(), version = version_,
                         connack_code]() -> base::BackgroundTask::Completion {
                          return [this, fault = diagnose(config, version, connack_code)] {
                            connect_failed_(fault);
                          };
                        });
  }

  base::EventLoop& loop_;
  std::function<void(const BrokerFault&)> connect_failed_;
  std::shared_ptr<PahoClient> paho_;
  std::optional<base::BackgroundTask> diagnosing_;
  MqttVersion version_ = MqttVersion::v5;
  std::size_t address_ = 0;  ///< stays at the one that has answered
  std::size_t addresses_tried_ = 0;
  std::size_t bytes_since_trim_ = 0;
};

}  // namespace

TransportFactory paho_transport(base::EventLoop& loop) {
  return [&loop](const config::Mqtt& config, const Identity& identity, Transport::Events events) {
    return std::make_unique<PahoTransport>(loop, config, identity, std::move(events));
  };
}

bool paho_has_finished() { return paho::wait_for_closing(); }

}  // namespace mqtt
