#include "mqtt/paho/transport.hpp"

#include <malloc.h>

#include <bit>
#include <thread>
#include <utility>

#include "mqtt/diagnosis.hpp"
#include "mqtt/paho/address.hpp"
#include "mqtt/paho/broker_socket.hpp"
#include "mqtt/paho/clients.hpp"
#include "mqtt/paho/first_sleep.hpp"
#include "mqtt/paho/hand_over.hpp"
#include "mqtt/paho/options.hpp"
#include "mqtt/paho/will_diagnosis.hpp"
#include "mqtt/reason_codes.hpp"

namespace mqtt {
namespace {

using namespace std::chrono_literals;
using paho::attempt;
using paho::Closing;
using paho::pause_between_attempts;

/// Larger payloads are cut to this size on arrival. The health of the largest fleet still fits.
constexpr std::size_t max_message_size = std::size_t{4} * 1024 * 1024;
constexpr std::size_t trim_after_bytes = std::size_t{512} * 1024;

void* to_context(Transport::Tag tag) { return std::bit_cast<void*>(std::uintptr_t{tag}); }

/// Paho's client and its callbacks, which do nothing but hand their news over to the loop.
class PahoClient final : public mqtt::iaction_listener,
                         public std::enable_shared_from_this<PahoClient> {
 public:
  /// Takes the broker's code, if it gave one, and how many addresses its name has.
  using OnFailure = std::function<void(int connack_code, std::size_t addresses)>;

  PahoClient(base::EventLoop& loop, config::Mqtt config, Identity identity, PahoUser user,
             Transport::Events events, OnFailure connect_failed)
      : config_(std::move(config)),
        identity_(std::move(identity)),
        user_(user),
        events_(std::move(events)),
        connect_failed_(std::move(connect_failed)),
        hand_over_(loop),
        socket_(config_.url.endpoint.port) {}

  const config::Mqtt& config() const { return config_; }
  const Identity& identity() const { return identity_; }
  /// For the loop, while it is connected.
  mqtt::async_client& client() { return *client_; }
  HandOver& hand_over() { return hand_over_; }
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
    paho::dial(host, addresses[address_number % addresses.size()]);
    // A predecessor with our client id must say goodbye first, or its last will is published.
    paho_has_finished();
    Closing::clients().free_those_kept();
    const std::lock_guard lock(mutex_);
    if (closed_) {
      return;
    }
    const bool started = attempt([&] {
      // A used client would send what the last connection left in its queue, and cannot go back
      // from 3.1.1 to 5.
      create(version);
      paho::shorten_first_sleep(user_ == PahoUser::command);
      client_->connect(paho::connect_options(config_, identity_.will_topic, version), nullptr,
                       *this);
    });
    if (!started) {
      on_connect_failed(-1);
    }
  }

  /// Blocks, with a frozen broker for any length of time.
  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    const bool has_disconnected = client_ && paho::disconnect(*client_);
    if (has_disconnected && user_ == PahoUser::command) {
      // Its callbacks point to this object, which therefore stays as long as it does.
      Closing::clients().keep(shared_from_this());
    } else {
      client_.reset();
    }
  }

 private:
  void create(MqttVersion version) {
    client_ = std::make_unique<mqtt::async_client>(
        paho::server_uri(config_.url), identity_.client_id, paho::create_options(version));
    client_->set_connection_lost_handler([this](const std::string& /*cause*/) { on_lost(0); });
    // After a DISCONNECT from the broker, Paho calls only this.
    client_->set_disconnected_handler(
        [this](const mqtt::properties& /*details*/, mqtt::ReasonCode code) { on_lost(code); });
    client_->set_message_callback(
        [this](const mqtt::const_message_ptr& arrived) { on_message(*arrived); });
  }

  void on_connect_failed(int connack_code) {
    paho::shorten_first_sleep(false);
    hand_over_.post([this, connack_code] { connect_failed_(connack_code, addresses_); });
  }

  void on_lost(int reason_code) {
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
    paho::shorten_first_sleep(false);
    socket_.find_and_tune();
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
  const PahoUser user_;
  Transport::Events events_;
  OnFailure connect_failed_;
  std::atomic<std::size_t> addresses_ = 0;
  HandOver hand_over_;
  BrokerSocket socket_;
  std::mutex mutex_;  ///< between `connect` and `close`
  bool closed_ = false;
  std::unique_ptr<mqtt::async_client> client_;
};

class PahoTransport final : public Transport {
 public:
  PahoTransport(base::EventLoop& loop, const config::Mqtt& config, const Identity& identity,
                Events events, PahoUser user)
      : loop_(loop),
        connect_failed_(events.connect_failed),
        paho_(std::make_shared<PahoClient>(
            loop, config, identity, user, std::move(events),
            [this](int code, std::size_t addresses) { on_connect_failed(code, addresses); })) {}

  ~PahoTransport() override {
    stop_.request_stop();
    paho_->stop_calling_back();
    Closing::clients().add(1);
    std::thread([paho = std::move(paho_)]() mutable {
      paho->close();
      paho.reset();
      Closing::clients().add(-1);
    }).detach();
  }

  void connect(MqttVersion version) override {
    version_ = version;
    addresses_tried_ = 0;
    has_dialled_again_ = false;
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
    std::thread([paho = paho_, version = version_, address = address_, start = next_attempt_] {
      std::this_thread::sleep_until(start);
      paho->connect(version, address);
    }).detach();
  }

  void on_connect_failed(int connack_code, std::size_t addresses) {
    next_attempt_ = base::Clock::now() + pause_between_attempts;
    if (connack_code <= 0) {
      ++address_;
      if (++addresses_tried_ < addresses) {
        dial();
        return;
      }
    }
    diagnosing_.emplace(
        loop_,
        [this, config = paho_->config(), identity = paho_->identity(), version = version_,
         connack_code, stop = stop_.get_token()]() -> base::BackgroundTask::Completion {
          return [this, fault = paho::diagnose_with_will(config, identity, version, connack_code,
                                                         stop)] { on_diagnosed(fault); };
        });
  }

  void on_diagnosed(const std::optional<BrokerFault>& fault) {
    next_attempt_ = base::Clock::now() + pause_between_attempts;
    if (fault) {
      connect_failed_(*fault);
    } else if (!std::exchange(has_dialled_again_, true)) {
      addresses_tried_ = 0;
      dial();
    } else {
      connect_failed_(explain_dropped_attempts(paho_->config().url));
    }
  }

  base::EventLoop& loop_;
  std::function<void(const BrokerFault&)> connect_failed_;
  std::shared_ptr<PahoClient> paho_;
  std::optional<base::BackgroundTask> diagnosing_;
  std::stop_source stop_;  ///< ends the trials of a diagnosis
  MqttVersion version_ = MqttVersion::v5;
  std::size_t address_ = 0;  ///< stays at the one that has answered
  std::size_t addresses_tried_ = 0;
  bool has_dialled_again_ = false;
  base::Time next_attempt_;
  std::size_t bytes_since_trim_ = 0;
};

}  // namespace

TransportFactory paho_transport(base::EventLoop& loop, PahoUser user) {
  return [&loop, user](const config::Mqtt& config, const Identity& identity,
                       Transport::Events events) {
    return std::make_unique<PahoTransport>(loop, config, identity, std::move(events), user);
  };
}

bool paho_has_finished() {
  Closing& closing = Closing::clients();
  std::unique_lock lock(closing.mutex);
  return closing.changed.wait_for(lock, 1s, [&] { return closing.count == 0; });
}

}  // namespace mqtt
