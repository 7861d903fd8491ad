#include <fmt/core.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "base/bad_input.hpp"
#include "base/calendar.hpp"
#include "base/json.hpp"
#include "base/text.hpp"
#include "bridge/fleet/memory/hours.hpp"
#include "cli/commands/commands.hpp"
#include "cli/common_options.hpp"
#include "cli/terminal/console.hpp"
#include "cli/terminal/csv.hpp"

namespace cli {
namespace {

using base::Json;

struct LampsArguments {
  ConfigSource source;
  std::string month;
  bool csv = false;
  bool json = false;
};

template <class Figure>
Json figure_or_null(const std::optional<Figure>& figure) {
  return figure ? Json(*figure) : Json();
}

Json lamp_row(const config::Projector& projector, const bridge::Record& record,
              const std::string& month) {
  const bridge::LampFigures figures = bridge::lamp_figures(projector, record, month);
  return {{"id", projector.id},
          {"name", projector.name},
          {"area", base::text_or_null(projector.area)},
          {"model", projector.model->name},
          {"light_source", projector.model->light_source()},
          {"hours", figure_or_null(figures.hours)},
          {"life", figure_or_null(projector.lamp_life)},
          {"hours_left", figure_or_null(figures.hours_left)},
          {"month", month},
          {"hours_in_month", figure_or_null(figures.hours_in_month)},
          {"last_change", figure_or_null(figures.changed)}};
}

std::string bar_of(const Json& row) {
  if (row["hours_left"].is_null()) {
    return "-";
  }
  const int percent = 100 * row["hours"].get<int>() / row["life"].get<int>();
  std::string bar;
  for (int tenth = 0; tenth < 10; ++tenth) {
    bar += 10 * tenth + 5 <= percent ? "█" : "░";
  }
  const Colour colour = percent >= 100  ? Colour::red
                        : percent >= 90 ? Colour::yellow
                                        : Colour::green;
  return fmt::format("{} {}%", coloured(bar, colour), percent);
}

std::string lamp_table(const Json& rows, const std::string& month) {
  const bool shows_bars = isatty(STDOUT_FILENO) != 0;
  std::vector<std::vector<std::string>> table{{"NAME", "AREA", "MODEL", "LIGHT", "HOURS", "LEFT",
                                               "IN " + month, "CHANGED", shows_bars ? "USED" : ""}};
  for (const Json& row : rows) {
    std::vector<std::string>& cells = table.emplace_back();
    for (const char* key : {"name", "area", "model", "light_source", "hours", "hours_left",
                            "hours_in_month", "last_change"}) {
      cells.push_back(table_cell(row[key]));
    }
    cells.push_back(shows_bars ? bar_of(row) : "");
  }
  return format_table(table);
}

int lamps(const LampsArguments& arguments) {
  const config::Config config = arguments.source.load();
  const auto month = arguments.month.empty() ? base::iso_month(base::wall_clock(), config.time_zone)
                                             : base::parse_month(arguments.month);
  if (!month) {
    throw base::BadInput("--month: " + base::quote(arguments.month) +
                         " is not a month. Write the year and then the month, as in 2027-01.");
  }
  if (config.projectors.empty()) {
    throw base::BadInput(
        "The configuration has no projector. Add one with \"projector-bridge setup\".");
  }
  bridge::Records records = read_store_of(config).records;
  Json rows = Json::array();
  for (const config::Projector& projector : config.projectors) {
    rows.push_back(lamp_row(projector, records[projector.id], *month));
  }
  print(arguments.json  ? base::dump_json(rows, 2)
        : arguments.csv ? format_csv(rows)
                        : lamp_table(rows, *month));
  return exit_done;
}

}  // namespace

Subcommand lamps_command() {
  const auto arguments = std::make_shared<LampsArguments>();
  return {.name = "lamps",
          .summary = "Show the hours of each lamp or laser, what is left, and a month's use",
          .options = {config_option(arguments->source.file),
                      Option{"--month", &arguments->month,
                             "The month whose hours to show; by default this one", "YYYY-MM"}
                          .not_empty(),
                      {"--csv", &arguments->csv, "Print CSV, for a spreadsheet"},
                      json_option(arguments->json).excluding({"--csv"})},
          .examples = {"lamps", "lamps --month 2026-12 --csv"},
          .footer =
              "It reads the store, so it needs neither the running bridge nor the broker. For the "
              "hours\nthat are left, give each projector its lamp_life in the configuration.",
          .if_extra_word = "It always shows every projector. Put --month before a month.",
          .run = [arguments] { return lamps(*arguments); }};
}

}  // namespace cli
