#include "cli/terminal/line_editor.hpp"

#include <dlfcn.h>
#include <histedit.h>

#include <clocale>
#include <cstdio>
#include <memory>
#include <utility>

namespace cli {
namespace {

/// It is loaded only when a question is asked. Linked in, it and the three libraries that it needs
/// would add 0.3 MB to the service for good.
struct Libedit {
  template <class Function>
  Function* find(const char* name) const {
    return library != nullptr ? reinterpret_cast<Function*>(dlsym(library, name)) : nullptr;
  }

  static void* open() {
    void* debians = dlopen("libedit.so.2", RTLD_NOW);
    return debians != nullptr ? debians : dlopen("libedit.so.0", RTLD_NOW);
  }

  void* library = open();
  decltype(&el_init) init = find<decltype(el_init)>("el_init");
  decltype(&el_end) end = find<decltype(el_end)>("el_end");
  decltype(&el_get) get = find<decltype(el_get)>("el_get");
  decltype(&el_set) set = find<decltype(el_set)>("el_set");
  decltype(&el_gets) gets = find<decltype(el_gets)>("el_gets");
};

const Libedit& libedit() {
  static const Libedit loaded;
  return loaded;
}

class Editor {
 public:
  Editor() {
    // The configuration is UTF-8 whatever the locale says, and in the C locale libedit would drop
    // every letter beyond ASCII.
    std::setlocale(LC_CTYPE, "C.UTF-8");
    editor_.reset(libedit().init("projector-bridge", stdin, stdout, stderr));
    libedit().set(editor_.get(), EL_CLIENTDATA, &prompt_);
    libedit().set(editor_.get(), EL_PROMPT, prompt_of);
    libedit().set(editor_.get(), EL_EDITOR, "emacs");
    libedit().set(editor_.get(), EL_SIGNAL, 1);
    libedit().set(editor_.get(), EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
  }

  std::optional<std::string> read_line(std::string prompt) {
    prompt_ = std::move(prompt);
    int length = 0;
    const char* typed = libedit().gets(editor_.get(), &length);
    if (typed == nullptr || length <= 0) {
      return std::nullopt;
    }
    const std::string line = typed;
    return line.substr(0, line.find_last_not_of("\r\n") + 1);
  }

 private:
  static const char* prompt_of(EditLine* editor) {
    void* prompt = nullptr;
    libedit().get(editor, EL_CLIENTDATA, &prompt);
    return static_cast<const std::string*>(prompt)->c_str();
  }

  std::string prompt_;
  std::unique_ptr<EditLine, decltype(&el_end)> editor_{nullptr, libedit().end};
};

}  // namespace

bool can_edit_lines() { return libedit().library != nullptr; }

std::optional<std::string> read_edited_line(const std::string& prompt) {
  // One editor serves all questions, because ncurses leaks memory when several are started.
  static Editor editor;
  // libedit can redraw only a prompt of one line.
  const std::size_t last_line = prompt.rfind('\n') + 1;
  std::fputs(prompt.substr(0, last_line).c_str(), stdout);
  return editor.read_line(prompt.substr(last_line));
}

}  // namespace cli
