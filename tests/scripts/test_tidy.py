"""Neither batches nor cached passes may hide a finding of clang-tidy."""

import json
import shlex
import subprocess
import sys

import pytest
from harness.process import ROOT

RULES = (ROOT / ".clang-tidy").read_text()
SOURCES = {
    "config/a.hpp": "#pragma once\nnamespace a {\nint shared();\n}\n",
    "config/a.cpp": '#include "a.hpp"\n',
    "config/b.cpp": "#ifdef OLD\nint* old = 0;\n#endif\nlong number = 1l;\n",
}


class Project:
    def __init__(self, folder):
        self.folder = folder
        (folder / "config").mkdir(parents=True)
        self.write(SOURCES | {".clang-tidy": RULES})

    def write(self, files):
        for name, content in files.items():
            (self.folder / name).write_text(content)

    def tidy(self, *more_files, mode="together", option="-DNEW"):
        files = [str(self.folder / name) for name in SOURCES if name.endswith(".cpp")]
        entries = [
            {"file": file, "command": shlex.join(["c++", option, "-o", "x.o", "-c", file])}
            for file in files
        ]
        self.write({"compile_commands.json": json.dumps(entries)})
        script = [sys.executable, ROOT / "scripts/lib/tidy.py", mode, ".", "cache", "1"]
        done = subprocess.run(
            [*script, *files, *more_files], cwd=self.folder, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path / "Kim's project")
    assert project.tidy() == (0, "1 checks ran, 0 failed, 0 had passed before.\n")
    assert project.tidy(mode="alone") == (0, "2 checks ran, 0 failed, 0 had passed before.\n")
    return project


def test_a_file_is_not_checked_again_for_being_saved_as_it_was(project):
    project.write(SOURCES)
    assert project.tidy() == (0, "0 checks ran, 0 failed, 1 had passed before.\n")
    assert project.tidy(mode="alone") == (0, "0 checks ran, 0 failed, 2 had passed before.\n")


ALONE = {"mode": "alone"}
MORE_RULES = RULES.replace("  -*,\n", "  -*,\n  readability-uppercase-literal-suffix,\n")


@pytest.mark.parametrize(
    ("files", "how", "finding"),
    [
        ({"config/b.cpp": "int* pointer = 0;"}, {}, "use-nullptr"),
        ({"config/a.hpp": "int* pointer = 0;"}, {}, "use-nullptr"),
        ({"config/b.cpp": "int _Reserved;"}, {}, "reserved-identifier"),
        ({"config/b.cpp": "int number = a::shared();"}, ALONE, "undeclared identifier"),
        ({"config/b.cpp": '#include "a.hpp"\nusing a::shared;'}, ALONE, "unused-using-decls"),
        ({".clang-tidy": MORE_RULES}, {}, "uppercase-literal-suffix"),
        ({}, {"option": "-DOLD"}, "use-nullptr"),
    ],
)
def test_a_change_that_brings_a_finding_fails_every_time(project, files, how, finding):
    project.write(files)
    for _ in range(2):
        status, output = project.tidy(**how)
        assert (status, finding in output) == (1, True), output


def test_a_file_that_the_build_leaves_out_is_an_error(project):
    status, output = project.tidy("stray.cpp")
    assert (status, "does not compile" in output) == (1, True)
