#pragma once

#include <functional>
#include <optional>
#include <string>

namespace cli {

struct Question {
  std::string text;
  std::string flag;                     ///< the option that answers it
  std::optional<std::string> given;     ///< that option's value
  std::optional<std::string> fallback;  ///< what Enter means
  bool secret = false;                  ///< neither the answer nor the fallback is shown
};

inline std::optional<std::string> unless_empty(const std::string& text) {
  return text.empty() ? std::nullopt : std::optional(text);
}

/// Questions on standard input and output. Nobody is asked when it is unattended, which it also
/// becomes at the end of an input that is no terminal.
class Dialogue {
 public:
  explicit Dialogue(bool unattended) : unattended_(unattended) {}

  /// Asks until `take` no longer throws BadInput. Throws that itself if the answer came from a
  /// flag, or if there is none to be had.
  void ask(const Question& question, const std::function<void(const std::string&)>& take);

  /// The same for several questions, whose answers may be wrong only together.
  void ask_together(const std::function<void()>& ask_and_check) const;

  enum class Default { no, yes, yes_if_attended };
  bool confirm(const std::string& text, std::optional<bool> given, Default otherwise);

  bool unattended() const { return unattended_; }
  /// Whether somebody is typing the answers.
  bool is_on_terminal() const;

 private:
  /// Nothing if it is unattended.
  std::optional<std::string> read_answer(const std::string& prompt, bool secret);

  bool unattended_;
};

}  // namespace cli
