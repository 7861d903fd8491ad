#include "installer/report.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace installer {
namespace {

std::string describe_item(const discovery::Item& item) {
  if (item.kind == discovery::Kind::blueprint) {
    return fmt::format("the blueprint {}", base::quote(item.name));
  }
  if (item.kind == discovery::Kind::overview) {
    return "the overview of all projectors";
  }
  // The name may come from a stamp that someone has edited.
  const std::string id = base::is_identifier(item.name) ? item.name : base::quote(item.name);
  return (item.kind == discovery::Kind::player ? "the media player of "
                                               : "the dashboard view of ") +
         id;
}

}  // namespace

void Report::step(const discovery::Step& step, std::string_view detail) {
  using discovery::Action;
  const std::string subject = describe_item(step.item);
  const auto leave = [&](std::string_view why) {
    note(fmt::format("{} {}, {}", dry_run_ ? "Would leave" : "Left", subject, why));
  };
  switch (step.action) {
    case Action::none: return;
    case Action::leave_edited:
      return leave(
          "which you have edited. To discard your edits, run \"projector-bridge home-assistant\" "
          "with --force.");
    case Action::leave_owners:
      return leave(
          "which you made yourself. To replace it, run \"projector-bridge home-assistant install\" "
          "with --force.");
    case Action::leave_in_use: return leave("which an automation or another bridge uses.");
    default: return change(step.action, subject + std::string(detail));
  }
}

void Report::change(discovery::Action action, std::string_view subject) {
  using discovery::Action;
  has_changes_ = true;
  const char* verb = action == Action::create   ? (dry_run_ ? "Would add" : "Added")
                     : action == Action::update ? (dry_run_ ? "Would update" : "Updated")
                                                : (dry_run_ ? "Would remove" : "Removed");
  note(fmt::format("{} {}.", verb, subject));
}

void Report::throw_if_failed() const {
  if (has_failed()) {
    throw std::runtime_error(faults_);
  }
}

}  // namespace installer
