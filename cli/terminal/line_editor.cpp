#include "cli/terminal/line_editor.hpp"

#include <histedit.h>

#include <clocale>
#include <cstdio>
#include <memory>
#include <utility>

namespace cli {
namespace {

class Editor {
 public:
  Editor() {
    // The configuration is UTF-8 whatever the locale says, and in the C locale libedit would drop
    // every letter beyond ASCII.
    std::setlocale(LC_CTYPE, "C.UTF-8");
    editor_.reset(el_init("projector-bridge", stdin, stdout, stderr));
    el_set(editor_.get(), EL_CLIENTDATA, &prompt_);
    el_set(editor_.get(), EL_PROMPT, prompt_of);
    el_set(editor_.get(), EL_EDITOR, "emacs");
    el_set(editor_.get(), EL_SIGNAL, 1);
    el_set(editor_.get(), EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
  }

  std::optional<std::string> read_line(std::string prompt) {
    prompt_ = std::move(prompt);
    int length = 0;
    const char* typed = el_gets(editor_.get(), &length);
    if (typed == nullptr || length <= 0) {
      return std::nullopt;
    }
    const std::string line = typed;
    return line.substr(0, line.find_last_not_of("\r\n") + 1);
  }

 private:
  static const char* prompt_of(EditLine* editor) {
    void* prompt = nullptr;
    el_get(editor, EL_CLIENTDATA, &prompt);
    return static_cast<const std::string*>(prompt)->c_str();
  }

  std::string prompt_;
  std::unique_ptr<EditLine, decltype(&el_end)> editor_{nullptr, el_end};
};

}  // namespace

std::optional<std::string> read_edited_line(const std::string& prompt) {
  // One editor serves all questions, because ncurses leaks memory when several are started.
  static Editor editor;
  // libedit can redraw only a prompt of one line.
  const std::size_t last_line = prompt.rfind('\n') + 1;
  std::fputs(prompt.substr(0, last_line).c_str(), stdout);
  return editor.read_line(prompt.substr(last_line));
}

}  // namespace cli
