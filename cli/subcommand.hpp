#pragma once

#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/// How a subcommand declares what it takes. The parser, the help, the errors of usage and the
/// completion all read this. It keeps CLI11, which is slow to compile, in one file.
namespace cli {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_usage = 2;

/// A flag that answers a question.
struct YesOrNo {
  std::optional<bool>* question;
  bool value;
};

/// A word that is added to a list. With `takes_rest`, so are all the words after it.
struct Word {
  std::vector<std::string>* words;
  bool takes_rest = false;
};

struct Option {
  /// Such as "-c,--config". A name without dashes stands for a word that needs no option before it.
  std::string names;
  /// Where the value goes. A list is written with commas.
  std::variant<bool*, YesOrNo, int*, std::string*, std::optional<std::string>*,
               std::vector<std::string>*, Word>
      target;
  std::string help;  ///< if it is empty, the help leaves the option out
  std::string kind;  ///< such as "FILE"; completion knows MODEL, PORT, ID and GROUP
  bool shows_default = false;
  std::string needs;    ///< the option without which this one makes no sense
  std::string instead;  ///< a sentence for someone who gives it without that option
  std::vector<std::string> excludes;
  std::vector<std::string> choices;  ///< if there are any, a word must be one of them
  std::string if_wrong;              ///< the error for any other choice, or for none
  std::string if_empty;  ///< an error, so that a script's empty variable does not mean the default
  /// Whether to wipe this value from the arguments of the process, which other users can read.
  bool (*is_secret)(std::string_view value) = nullptr;

  /// The long name.
  std::string name() const { return names.substr(names.rfind(',') + 1); }
  bool is_positional() const { return !names.starts_with('-'); }
  bool is_flag() const {
    return std::holds_alternative<bool*>(target) || std::holds_alternative<YesOrNo>(target);
  }
  Option needing(std::string other, std::string advice = "") && {
    needs = std::move(other);
    instead = std::move(advice);
    return std::move(*this);
  }
  Option excluding(std::vector<std::string> others) && {
    excludes = std::move(others);
    return std::move(*this);
  }
  Option not_empty(std::string error = "It is empty.") && {
    if_empty = std::move(error);
    return std::move(*this);
  }
};

struct Subcommand {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::vector<std::string> examples;  ///< the words after the program's name
  std::string footer;
  /// What people most likely mean by a word that the command does not take.
  std::string if_extra_word = "Put -c before the name of a configuration file.";
  /// It owns what the options point to. It returns an exit status, or throws: BadInput for bad
  /// usage or configuration, and anything else for a failure. It is null for a group of
  /// subcommands.
  std::function<int()> run;
  std::vector<Subcommand> subcommands;
};

}  // namespace cli
