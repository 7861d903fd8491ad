#include <fmt/format.h>
#include <rapidjson/writer.h>

#include "base/bad_input.hpp"
#include "base/calendar.hpp"
#include "base/text.hpp"
#include "bridge/fleet/store/database.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"

namespace cli {
namespace {

using bridge::Event;

struct HistoryArguments {
  ConfigSource source;
  config::Flags projector{.model = "generic"};
  std::string id;
  std::string since;
  bool json = false;
};

base::WallTime parse_since(const std::string& text, const base::TimeZone& zone) {
  const auto time =
      text.empty() ? base::WallTime{} : base::parse_past_time(text, base::wall_clock(), zone);
  if (!time) {
    throw base::BadInput("--since: " + base::quote(text) +
                         " is not a time. Write it like today, yesterday, 12h, 7d, 2027-01-31 or "
                         "2027-01-31T18:00.");
  }
  return *time;
}

/// Lets RapidJSON write to a string. Its own buffer computes with a null pointer in version 1.1.
struct StringSink {
  using Ch = char;
  std::string& text;

  // NOLINTBEGIN(readability-identifier-naming): RapidJSON asks for these names.
  void Put(char c) const { text.push_back(c); }
  static void Flush() {}
  // NOLINTEND(readability-identifier-naming)
};

/// RapidJSON quotes the texts, as years of events would take the other library several seconds.
void append_as_json(const Event& event, const base::TimeZone& zone, std::string& text) {
  const auto add = [&text](std::string_view start, const std::string& value) {
    StringSink sink{text.append(start)};
    if (value.empty()) {
      text += "null";
    } else {
      rapidjson::Writer<StringSink>(sink).String(value.data(),
                                                 static_cast<rapidjson::SizeType>(value.size()));
    }
  };
  add(R"({"time":)", base::iso_time(event.time, zone));
  add(R"(,"projector":)", event.projector);
  add(R"(,"event":)", event.kind);
  add(R"(,"power":)", event.power);
  add(R"(,"cause":)", event.cause);
  text.append(R"(,"transaction":)").append(event.transaction.empty() ? "null" : event.transaction);
  add(R"(,"note":)", event.note);
  text += '}';
}

void print_as_json(const std::string& file, const bridge::database::Selection& selection,
                   const base::TimeZone& zone) {
  // The last event waits for the next batch, as nobody knows yet whether it needs a comma.
  std::string text = "[";
  bridge::database::read_events(file, selection, [&](const std::vector<Event>& events) {
    for (const Event& event : events) {
      text += text == "[" ? "\n" : ",\n";
      if (&event == &events.back()) {
        print(text);
        text.clear();
      }
      append_as_json(event, zone, text);
    }
    return !output_is_closed();
  });
  print(text + (text == "[" ? "]" : "\n]"));
}

/// The columns have fixed widths, so that the first lines need not wait for the last.
void print_as_table(const std::string& file, const bridge::database::Selection& selection,
                    const base::TimeZone& zone, std::size_t id_width) {
  std::string text;
  const auto add_cell = [&text](std::string_view cell, std::size_t width) {
    text.append(cell).append(std::max(width, cell.size()) + 2 - cell.size(), ' ');
  };
  const auto add_row = [&](std::string_view time, std::string_view id, std::string_view kind,
                           std::string_view cause, std::string_view details) {
    add_cell(time, 25);
    add_cell(id, id_width);
    add_cell(kind, std::string_view("failed_command TOGGLE").size());
    add_cell(cause, std::string_view("unknown_setting").size());
    text += printable(details);
    text.erase(text.find_last_not_of(' ') + 1).push_back('\n');
  };
  add_row("TIME", "PROJECTOR", "EVENT", "CAUSE", "DETAILS");
  bridge::database::read_events(file, selection, [&](const std::vector<Event>& events) {
    for (const Event& event : events) {
      add_row(base::iso_time(event.time, zone), event.projector, event.kind + " " + event.power,
              event.cause.empty() ? std::string_view("-") : event.cause,
              event.transaction.empty() ? event.note
                                        : "Transaction " + event.transaction + ". " + event.note);
    }
    print(text);
    text.clear();
    return !output_is_closed();
  });
  if (!text.empty()) {
    print("The history has no such event.");
  }
}

int history(const HistoryArguments& arguments) {
  const bool has_file = arguments.projector.port.empty();
  const config::Config config =
      has_file ? arguments.source.load()
               : config::load_flags(arguments.projector, config::Environment::of_process());
  const bridge::database::Selection selection{arguments.id,
                                              parse_since(arguments.since, config.time_zone)};
  // A projector that has been removed still has its history.
  std::set<std::string> ids;
  for (const auto& [id, record] : read_store_of(config).records) {
    ids.insert(id);
  }
  for (const config::Projector& projector : config.projectors) {
    ids.insert(projector.id);
  }
  if (!arguments.id.empty() && !ids.contains(arguments.id)) {
    throw base::BadInput(fmt::format("There is no projector {}.{} The ids are {}.",
                                     base::quote(arguments.id),
                                     base::did_you_mean(arguments.id, {ids.begin(), ids.end()}),
                                     base::join({ids.begin(), ids.end()})));
  }
  std::size_t id_width = std::string_view("PROJECTOR").size();
  for (const std::string& id : ids) {
    id_width = std::max(id_width, arguments.id.empty() ? id.size() : arguments.id.size());
  }
  const std::string file = bridge::database::file_in(config.state_dir);
  if (arguments.json) {
    print_as_json(file, selection, config.time_zone);
  } else {
    print_as_table(file, selection, config.time_zone, id_width);
  }
  return exit_done;
}

}  // namespace

Subcommand history_command() {
  const auto arguments = std::make_shared<HistoryArguments>();
  return {
      .name = "history",
      .summary = "List when each projector went on and off and why, and what went wrong",
      .options =
          {config_option(arguments->source.file),
           Option{"--id", &arguments->id, "List only this projector's events", "ID"}.not_empty(),
           Option{"--since", &arguments->since,
                  "Start at this time, such as today, 7d or 2027-01-31", "WHEN"}
               .not_empty(),
           Option{"--port", &arguments->projector.port,
                  "For a bridge that runs without a file: the port that it was given", "PORT"}
               .excluding({"--config"}),
           json_option(arguments->json)},
      .examples = {"history --since 7d", "history --id hall --json"},
      .footer = "It reads the store, so it needs neither the running bridge nor the broker.",
      .if_extra_word = "Put --id before a projector's id, and --since before a time.",
      .run = [arguments] { return history(*arguments); }};
}

}  // namespace cli
