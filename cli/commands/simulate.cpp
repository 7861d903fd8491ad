#include <unistd.h>

#include <csignal>
#include <list>

#include "base/bad_input.hpp"
#include "base/log.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/terminal/console.hpp"
#include "simulator/console.hpp"

namespace cli {
namespace {

base::Duration duration_of(const char* option, const std::string& text) {
  const auto duration = base::parse_duration(text);
  if (!duration) {
    throw base::BadInput(std::string(option) + " takes a duration such as 30s.");
  }
  return *duration;
}

protocol::Port port_for(const Arguments::Simulation& simulation, int index) {
  if (!simulation.pty.empty()) {
    return simulation.pty;
  }
  if (simulation.listen.empty()) {
    throw base::BadInput("Give --pty PATH or --listen HOST:PORT.");
  }
  protocol::Endpoint endpoint = protocol::parse_endpoint(simulation.listen);
  if (endpoint.port + index > 0xffff) {
    throw base::BadInput("--count leads past port 65535.");
  }
  if (endpoint.port != 0) {
    endpoint.port = static_cast<std::uint16_t>(endpoint.port + index);
  }
  return endpoint;
}

}  // namespace

int simulate(const Arguments& arguments) {
  const Arguments::Simulation& simulation = arguments.simulation;
  const auto model = config::load_model(arguments.projector);
  simulator::Quirks quirks{.warm_up = duration_of("--warm-up", simulation.warm_up),
                           .cooling = duration_of("--cooling", simulation.cooling),
                           .throttled = !simulation.unthrottled};
  simulator::apply_habits(quirks, *model);
  simulator::apply_dialect(quirks, simulation.dialect);

  base::EventLoop loop;
  for (const int signal : {SIGINT, SIGTERM}) {
    loop.on_signal(signal, [&] { loop.stop(); });
  }
  int status = exit_done;
  std::list<simulator::Server> servers;
  for (int index = 0; index < simulation.count; ++index) {
    simulator::Server& server =
        servers.emplace_back(loop, model, quirks, simulation.on, port_for(simulation, index));
    server.on_breach = [&status](const std::string& breach) {
      base::log::error("Breach of the protocol: " + breach);
      status = exit_failed;
    };
    print("Simulated " + model->name + " on " + to_string(server.port()));
  }

  std::string typed;
  std::optional<protocol::Stream> console;
  if (simulation.console) {
    console.emplace(loop, dup(STDIN_FILENO),
                    protocol::Stream::Events{
                        .received =
                            [&](protocol::ByteView bytes) {
                              typed.append(bytes.begin(), bytes.end());
                              for (std::size_t end = 0;
                                   (end = typed.find('\n')) != std::string::npos;
                                   typed.erase(0, end + 1)) {
                                for (simulator::Server& server : servers) {
                                  print(simulator::run_console_line(server, typed.substr(0, end)));
                                }
                              }
                            },
                        .closed = [&](const std::string& /*cause*/) { loop.stop(); }});
  }
  loop.run();
  return status;
}

}  // namespace cli
