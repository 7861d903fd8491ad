"""The examples in the manual, and a shell that runs them as printed."""

import os
import re
import subprocess

from harness.process import PROGRAM, ROOT, Process
from harness.terminal import Terminal

USER_PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.S | re.M)


def sections(page):
    """The text below each heading of a page, by that heading."""
    (file,) = (each for each in USER_PAGES if each.stem == page)
    found, heading, in_block = {}, None, False
    for line in file.read_text().splitlines(keepends=True):
        in_block ^= line.startswith("```")
        if line.startswith("#") and not in_block:
            heading = line.strip("# \n")
        else:
            found[heading] = found.get(heading, "") + line
    return found


def examples(page, heading):
    """The blocks of code below a heading. A block of `text` is a drawing, and no example.

    test_docs.py looks for a call with each page and heading, so write both out."""
    return [code for kind, code in BLOCK.findall(sections(page)[heading]) if kind != "text"]


def table(page, heading):
    """The cells of each row below a heading, without the row of titles."""
    rows = re.findall(r"^\| (.*) \|$", sections(page)[heading], re.M)
    assert rows
    return [row.split(" | ") for row in rows[1:]]


def code_in(text):
    return re.findall("`([^`]+)`", " ".join(BLOCK.sub("", text).split()))


class Shell:
    """Here `sudo` names the test's file in place of the one in /etc."""

    def __init__(self, world):
        self.world = world
        self.programs = world.folder / "bin"
        self.programs.mkdir()
        (self.programs / "projector-bridge").symlink_to(PROGRAM)
        self.add_program("sudo", 'exec "$@" -c "${FILE:-bridge.yaml}"')
        self.env = {"PATH": f"{self.programs}:{os.environ['PATH']}"}

    def add_program(self, name, script):
        (self.programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.programs / name).chmod(0o755)

    def run(self, line, file=""):
        return subprocess.run(
            ["sh", "-ec", line],
            env=os.environ | self.env | {"FILE": str(file)},
            cwd=self.world.folder,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def output(self, line, file=""):
        done = self.run(line, file)
        assert done.returncode == 0, (line, done.stdout, done.stderr)
        return done.stdout

    def start(self, line, name, file=""):
        log, env = self.world.folder / f"{name}.log", self.env | {"FILE": str(file)}
        command = ["sh", "-c", f"exec {line}"]
        return self.world.adopt(Process(command, log, env, cwd=self.world.folder))

    def terminal(self):
        """Bash, as a user has it."""
        return self.world.adopt(
            Terminal(self.world.folder, f"PATH='{self.env['PATH']}' bash --norc")
        )

    def replay(self, transcript, file="", status=0):
        """Runs each `$` line, and compares what it prints. `...` stands for any lines."""
        commands = re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", transcript, re.M)
        assert commands
        for line, shown in commands:
            done = self.run(line, file)
            pattern = ".+".join(map(re.escape, timeless(shown).split("...\n")))
            output = done.stdout + (done.stderr if status else "")
            assert re.fullmatch(pattern, timeless(output), re.S), (line, done.stdout, done.stderr)
            assert done.returncode == status, (line, done.stderr)


def timeless(text):
    """With the same digits for every date and time."""
    return re.sub(r"\d{4}-\d\d(-\d\dT[\d:+-]+)?", lambda time: "0" * len(time[0]), text)
