#include "cli/terminal/dialogue.hpp"

#include <termios.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <iostream>

#include "base/bad_input.hpp"
#include "base/text.hpp"
#include "cli/terminal/console.hpp"
#include "cli/terminal/line_editor.hpp"

namespace cli {
namespace {

termios terminal_before;

void restore_terminal_and_end(int signal) {
  tcsetattr(STDIN_FILENO, TCSAFLUSH, &terminal_before);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// Hides what is typed, and shows it again even after Ctrl-C.
class HiddenTyping {
 public:
  HiddenTyping() {
    tcgetattr(STDIN_FILENO, &terminal_before);
    for (auto& [signal, handler] : handlers_before_) {
      handler = std::signal(signal, restore_terminal_and_end);
    }
    termios hidden = terminal_before;
    hidden.c_lflag = (hidden.c_lflag & ~static_cast<tcflag_t>(ECHO)) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
  }
  HiddenTyping(const HiddenTyping&) = delete;
  HiddenTyping& operator=(const HiddenTyping&) = delete;
  ~HiddenTyping() {
    tcsetattr(STDIN_FILENO, TCSANOW, &terminal_before);
    for (const auto& [signal, handler] : handlers_before_) {
      std::signal(signal, handler);
    }
  }

 private:
  std::array<std::pair<int, void (*)(int)>, 3> handlers_before_{
      {{SIGINT, nullptr}, {SIGTERM, nullptr}, {SIGQUIT, nullptr}}};
};

}  // namespace

bool Dialogue::is_on_terminal() const { return !unattended_ && isatty(STDIN_FILENO) != 0; }

std::optional<std::string> Dialogue::read_answer(const std::string& prompt, bool secret) {
  if (unattended_) {
    return std::nullopt;
  }
  const bool on_terminal = is_on_terminal();
  std::optional<HiddenTyping> hidden;
  if (secret && on_terminal) {
    hidden.emplace();
  }
  std::string line;
  if (on_terminal && !secret && isatty(STDOUT_FILENO) != 0) {
    const std::optional<std::string> edited = read_edited_line(prompt);
    unattended_ = !edited;
    line = edited.value_or("");
  } else {
    std::cout << prompt << std::flush;
    unattended_ = !std::getline(std::cin, line);
  }
  if (unattended_ || !on_terminal) {
    std::cout << std::endl;
  }
  if (unattended_ && on_terminal) {
    throw std::runtime_error("Stopped.");
  }
  if (line.ends_with('\r')) {
    line.pop_back();
  }
  return unattended_ ? std::nullopt : std::optional(secret ? line : std::string(base::trim(line)));
}

void Dialogue::ask(const Question& question, const std::function<void(const std::string&)>& take) {
  const bool shows_fallback = !question.secret && !question.fallback.value_or("").empty();
  const std::string prompt =
      question.text + (shows_fallback ? " [" + *question.fallback + "]" : "") + ": ";
  for (;;) {
    std::optional<std::string> answer =
        question.given ? question.given : read_answer(prompt, question.secret);
    if (!question.given && answer.value_or("").empty()) {
      answer = question.fallback;
    }
    if (!answer && unattended_) {
      throw base::BadInput("Give " + question.flag + ", as there is nobody to ask.");
    }
    try {
      if (answer) {
        take(*answer);
        return;
      }
    } catch (const base::BadInput& error) {
      if (question.given || unattended_) {
        throw base::BadInput(question.flag + ": " + error.what());
      }
      print(error.what());
    }
  }
}

void Dialogue::ask_together(const std::function<void()>& ask_and_check) const {
  for (;;) {
    try {
      ask_and_check();
      return;
    } catch (const base::BadInput& error) {
      if (unattended_) {
        throw;
      }
      print(std::string(error.what()) + "\nPlease answer again.");
    }
  }
}

bool Dialogue::confirm(const std::string& text, std::optional<bool> given, Default otherwise) {
  while (!given) {
    const auto answer =
        read_answer(text + (otherwise == Default::no ? " [y/N] " : " [Y/n] "), false);
    if (!answer) {
      return otherwise == Default::yes;
    }
    const std::string word = base::to_lower(*answer);
    given = word.empty()  ? otherwise != Default::no
            : word == "y" ? true
            : word == "n" ? false
                          : base::parse_boolean(word);
    if (!given) {
      print("Please answer y or n.");
    }
  }
  return *given;
}

}  // namespace cli
