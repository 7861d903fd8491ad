#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <list>

#include "base/bad_input.hpp"
#include "base/log.hpp"
#include "base/text.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "simulator/console.hpp"

namespace cli {
namespace {

constexpr int most_simulated = 1000;

struct Simulation {
  config::Flags projector;
  std::string pty;
  std::string listen;
  std::string dialect;
  std::string warm_up = "8s";
  std::string cooling = "5s";
  int count = 1;
  bool on = false;
  bool unthrottled = false;
  bool console = false;
};

base::Duration duration_of(const char* option, const std::string& text) {
  const auto duration = base::parse_duration(text);
  if (!duration) {
    throw base::BadInput(std::string(option) + " takes a duration such as 30s.");
  }
  return *duration;
}

protocol::Port port_for(const Simulation& simulation, int index) {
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

int simulate(const Simulation& simulation) {
  if (simulation.count < 1 || simulation.count > most_simulated) {
    throw base::BadInput(fmt::format("--count takes a number from 1 to {}.", most_simulated));
  }
  const auto model = config::load_model(simulation.projector);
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

}  // namespace

Subcommand simulate_command() {
  const auto simulation = std::make_shared<Simulation>();
  return {
      .name = "simulate",
      .summary = "Run a simulated projector",
      .options =
          {model_option(simulation->projector),
           model_file_option(simulation->projector),
           {"--pty", &simulation->pty, "Make a virtual serial port (a pty) at this path", "PATH"},
           Option{"--listen", &simulation->listen,
                  "Act as a serial server at this address; port 0 picks a free port", "HOST:PORT"}
               .excluding({"--pty"}),
           Option{"--count", &simulation->count,
                  "Simulate this many projectors, on consecutive TCP ports", "NUMBER"}
               .needing("--listen"),
           {"--dialect", &simulation->dialect,
            "Imitate these firmware quirks and line faults, separated by commas", "LIST"},
           {"--warm-up", &simulation->warm_up, "How long warm-up takes", "TIME",
            /*shows_default=*/true},
           {"--cooling", &simulation->cooling, "How long cooling takes", "TIME",
            /*shows_default=*/true},
           {"--on", &simulation->on, "Start with the projector on instead of in standby"},
           {"--unthrottled", &simulation->unthrottled, "Answer at once instead of at 19200 baud"},
           {"--console", &simulation->console,
            "Take commands such as \"remote SETTING VALUE\" on standard input"}},
      .examples = {"simulate --model 4220 --pty ./projector",
                   "simulate --model S320 --listen 127.0.0.1:0 --on"},
      .footer = "Dialects: " + base::join(simulator::dialect_switches()),
      .if_extra_word = "Put --model before the model, and --pty before the path.",
      .run = [simulation] { return simulate(*simulation); }};
}

}  // namespace cli
