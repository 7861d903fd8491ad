"""A real terminal, from tmux, with a shell in it."""

import os
import shlex
import subprocess

from harness.process import wait_until


class Terminal:
    def __init__(self, folder, shell="sh"):
        self.socket = folder / "tmux"
        shell = f"env PS1='exit=$? $ ' HISTFILE=/dev/null {shell}"
        self._tmux("new-session", "-d", "-x", "250", "-y", "200", "-c", folder, shell)
        self.answered = 0

    def _tmux(self, *arguments):
        return subprocess.check_output(
            ["tmux", "-u", "-f", "/dev/null", "-S", self.socket, *arguments],
            env=os.environ | {"LC_ALL": "C.UTF-8"},
            text=True,
        )

    def stop(self):
        self._tmux("kill-server")

    @property
    def screen(self):
        return self._tmux("capture-pane", "-p", "-J", "-S", "-").rstrip()

    @property
    def screen_with_colours(self):
        return self._tmux("capture-pane", "-p", "-J", "-e", "-S", "-").rstrip()

    def wait_for(self, prompt):
        """Returns the last line, once it is a new one and holds `prompt`."""

        def showing():
            lines = self.screen.splitlines()
            return len(lines) > self.answered and prompt in lines[-1] and lines

        lines = wait_until(showing, lambda: f"{prompt!r} after:\n{self.screen}", 90, 0.1)
        self.answered = len(lines)
        return lines[-1]

    def answer(self, prompt, text=""):
        self.wait_for(prompt)
        self._tmux("send-keys", "-l", "--", f"{text}\r")

    def press(self, prompt, *keys):
        self.wait_for(prompt)
        self._tmux("send-keys", *keys)

    def start(self, *command):
        self.answer("exit=", shlex.join(map(str, command)))

    def exit_status(self):
        status = int(self.wait_for("exit=").partition("exit=")[2].split()[0])
        self.answered -= 1
        return status
