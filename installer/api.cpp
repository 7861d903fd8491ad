#include "installer/api.hpp"

#include <fmt/core.h>

#include <sstream>
#include <thread>

#include "base/json.hpp"
#include "base/text.hpp"

namespace installer {
namespace {

using base::Json;
using namespace std::chrono_literals;

constexpr const char* socket_path = "api/websocket";
constexpr auto greeting_patience = 10s;
/// A Raspberry Pi may have to load an integration first.
constexpr auto answer_patience = 30s;

std::string cannot_use(std::string_view where, std::string_view cause) {
  return fmt::format("Cannot use Home Assistant at {}: {}", where, cause);
}

std::runtime_error unusable(const Address& address, std::string_view cause) {
  return std::runtime_error(cannot_use(to_string(address), cause));
}

/// Something that is no JSON comes back as a value that is no object.
Json parse_answer(const std::string& text) { return Json::parse(text, nullptr, false); }

/// For an answer that does not come from Home Assistant's API. Its page is never shown.
std::string explain_status(unsigned status) {
  const char* meaning =
      status >= 500   ? "A proxy says that when it cannot reach Home Assistant. Check that Home "
                        "Assistant is running, and the proxy's settings."
      : status == 400 ? "Check whether the address needs https://. A proxy in between must pass "
                        "WebSockets on, and be among Home Assistant's trusted proxies."
      : status == 401 || status == 403
          ? "A proxy may want a login of its own, or Home Assistant may have banned this machine. "
            "Try its address on your own network."
          : "That is not Home Assistant's API. Check the address and its port, which is often "
            "8123 or 80.";
  return fmt::format("the answer is HTTP status {}. {}", status, meaning);
}

/// A web server answers, but not as Home Assistant's API does.
class WrongAnswer : public ConnectionError {
 public:
  WrongAnswer(const std::string& cause, unsigned http_status)
      : ConnectionError(cause), status(http_status) {}

  unsigned status;
};

/// Some versions of Beast keep the answer to a failed handshake to themselves, so we ask again.
WrongAnswer explain_missing_socket(const Server& server) {
  const base::HttpResponse response =
      HttpClient(server).send({"GET", socket_path}, greeting_patience);
  if (response.status / 100 == 3 && !response.location.empty()) {
    return {fmt::format("it redirects to {}. Give the address at which your browser ends up.",
                        base::quote(response.location)),
            response.status};
  }
  return {explain_status(response.status), response.status};
}

/// Returns the socket once Home Assistant has asked for the token. Throws ConnectionError.
std::unique_ptr<WebSocket> await_greeting(const Server& server) try {
  auto socket = std::make_unique<WebSocket>(server, socket_path, greeting_patience);
  if (base::text_member(parse_answer(socket->receive()), "type") != "auth_required") {
    throw WrongAnswer("something else answers there. Check the address and its port.", 101);
  }
  return socket;
} catch (const UpgradeDeclined&) {
  throw explain_missing_socket(server);
}

std::unique_ptr<WebSocket> open_socket(const Server& server) try {
  return await_greeting(server);
} catch (const ConnectionError& error) {
  throw unusable(server.address(), error.what());
}

/// Why an address is not Home Assistant's.
struct Miss {
  Address address;
  std::string cause;
  unsigned status = 0;  ///< 0 if the port gave no answer in HTTP

  /// As under the path of any page, which says nothing about what is wrong.
  bool is_only_a_page() const { return status == 200 || status == 404; }
};

std::optional<Miss> try_to_greet(const Server& server) try {
  await_greeting(server);
  return std::nullopt;
} catch (const WrongAnswer& answer) {
  return Miss{server.address(), answer.what(), answer.status};
} catch (const ConnectionError& error) {
  return Miss{server.address(), error.what()};
}

/// Of the one or two ports, each has the first of its misses that tells the most.
std::string explain_misses(const std::vector<Miss>& misses) {
  std::vector<Miss> told;
  for (const Miss& miss : misses) {
    if (told.empty() || told.back().address.endpoint != miss.address.endpoint) {
      told.push_back(miss);
    } else if (told.back().is_only_a_page() && !miss.is_only_a_page()) {
      told.back() = miss;
    }
  }
  const Miss& first = told.front();
  const Miss& last = told.back();
  if (told.size() == 1) {
    return cannot_use(to_string(first.address), first.cause);
  }
  if (first.cause == last.cause) {
    return cannot_use(to_string(first.address) + " or " + to_string(last.address), first.cause);
  }
  return cannot_use(to_string(first.address), first.cause) + "\n" +
         cannot_use(to_string(last.address), last.cause);
}

}  // namespace

Server find_server(const std::vector<Address>& addresses, const std::string& ca_file) {
  std::vector<Miss> misses;
  for (const Address& address : addresses) {
    const bool port_has_failed = !misses.empty() && misses.back().status == 0 &&
                                 misses.back().address.endpoint == address.endpoint;
    if (port_has_failed) {
      continue;
    }
    Server server(address, ca_file);
    const std::optional<Miss> miss = try_to_greet(server);
    if (!miss) {
      return server;
    }
    misses.push_back(*miss);
    // A proxy has a server for this address, which is down. Its token is not for any other.
    if (miss->status >= 500) {
      break;
    }
  }
  throw std::runtime_error(explain_misses(misses));
}

Api::Api(const Server& server, std::string token)
    : address_(server.address()),
      token_(std::move(token)),
      http_(server),
      socket_(open_socket(server)) {
  const Json answer = exchange({{"type", "auth"}, {"access_token", token_}});
  if (base::text_member(answer, "type") != "auth_ok") {
    throw unusable(address_,
                   "it does not accept the token. Create a long-lived access token in your "
                   "profile, under Security, and copy the whole of it.");
  }
  version_ = base::text_member(answer, "ha_version");
  if (!ask("auth/current_user").value("is_admin", false)) {
    throw unusable(address_,
                   "the token is of a user who is no administrator. Sign in as an administrator, "
                   "and create a token there.");
  }
}

Json Api::exchange(const Json& message) {
  try {
    socket_->allow(answer_patience);
    socket_->send(base::dump_json(message));
    for (;;) {
      Json answer = parse_answer(socket_->receive());
      if (!answer.is_object()) {
        throw ConnectionError("its answer is not JSON. Check any proxy in between.");
      }
      if (!message.contains("id") || answer.value("id", Json()) == message["id"]) {
        return answer;
      }
    }
  } catch (const ConnectionError& error) {
    throw unusable(address_, error.what());
  }
}

Json Api::ask(const std::string& type, Json fields) {
  fields.update({{"id", ++last_id_}, {"type", type}});
  Json answer = exchange(fields);
  if (answer["success"] != true) {
    throw Refusal(fmt::format("Home Assistant refuses {}: {}.", type,
                              quote_without_token(base::text_member(answer["error"], "message"))),
                  base::text_member(answer["error"], "code"));
  }
  return std::move(answer["result"]);
}

Json Api::rest(const std::string& method, const std::string& path, const Json& body) {
  base::HttpResponse response;
  try {
    response =
        http_.send({method, "api/" + path, token_, body.is_null() ? "" : base::dump_json(body)},
                   answer_patience);
  } catch (const ConnectionError& error) {
    throw unusable(address_, error.what());
  }
  Json answer = parse_answer(response.body);
  if (response.status == 500) {
    throw Refusal(fmt::format("Home Assistant fails on {} /api/{}. See its log.", method, path),
                  "500");
  }
  if (!answer.is_object()) {
    throw unusable(address_,
                   fmt::format("to {} /api/{}, {}", method, path, explain_status(response.status)));
  }
  if (response.status / 100 != 2) {
    const std::string message = base::text_member(answer, "message");
    throw Refusal(
        fmt::format("Home Assistant refuses {} /api/{}: {}.", method, path,
                    quote_without_token(message.empty() ? base::dump_json(answer) : message)),
        std::to_string(response.status));
  }
  return answer;
}

bool Api::is_older_than(int year, int month) const {
  std::pair own{0, 0};
  char dot = 0;
  // A version that cannot be read is more likely a future one.
  return (std::istringstream(version_) >> own.first >> dot >> own.second) &&
         own < std::pair(year, month);
}

std::string Api::quote_without_token(std::string text) const {
  constexpr std::string_view mask = "********";
  for (std::size_t at = 0; (at = text.find(token_, at)) != std::string::npos; at += mask.size()) {
    text.replace(at, token_.size(), mask);
  }
  return base::quote(text);
}

bool poll_until(const std::function<bool()>& done, base::Duration patience) {
  const base::Time deadline = base::Clock::now() + patience;
  for (base::Duration pause = 50ms; !done(); pause = std::min<base::Duration>(2 * pause, 1s)) {
    if (base::Clock::now() >= deadline) {
      return false;
    }
    std::this_thread::sleep_for(pause);
  }
  return true;
}

}  // namespace installer
