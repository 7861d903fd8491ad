"""Runs clang-tidy on C++ files, but skips what has passed with the very same input before.

Usage: tidy.py together|alone BUILD_FOLDER CACHE_FOLDER JOBS FILE...

Most of clang-tidy's time goes into the libraries' headers, so the files of a folder are checked
together. Reading each file alone takes longer, and adds only whether it includes all that it needs
and uses all that it declares.
"""

import functools
import hashlib
import json
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

CLANG_TIDY = "clang-tidy-16"
# These checks look only at the file that they are given, and not at what it includes.
MAIN_FILE_CHECKS = "-*,misc-unused-*-decls,readability-redundant-preprocessor"


class Job(NamedTuple):
    file: Path
    checks: str
    compiler_options: tuple[str, ...]


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def digest_of_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else "missing"


def read_compiler_options(build: Path) -> dict[Path, tuple[str, ...]]:
    options = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        options[Path(entry["file"]).resolve()] = tuple(words[1 : words.index("-o")])
    return options


def plan_batches(build: Path, options_by_file: dict[Path, tuple[str, ...]]) -> list[Job]:
    groups = defaultdict(list)
    for file, options in options_by_file.items():
        # A program's entry point cannot share a batch with another one.
        is_program = file.stem == "main" or file.parent.name == "fuzz"
        groups[file if is_program else file.parent, options].append(file)
    together = []
    for (_, options), files in groups.items():
        text = "".join(f'#include "{file}"  // NOLINT\n' for file in sorted(files))
        batch = build / f"batch-{digest(text)[:16]}.cpp"
        batch.write_text(text)
        together.append(Job(batch, "", options))
    return together


class Passes:
    """Stores each pass with a digest of every file that the compiler read for it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.version = subprocess.check_output([CLANG_TIDY, "--version"], text=True)
        self.digest_of_file = functools.cache(digest_of_file)
        folder.mkdir(parents=True, exist_ok=True)

    def record_of(self, job: Job) -> Path:
        rules = [self.digest_of_file(folder / ".clang-tidy") for folder in job.file.parents]
        return self.folder / digest(repr((job, rules, self.version)))

    def contains(self, job: Job) -> bool:
        try:
            digests = json.loads(self.record_of(job).read_text())
        except (OSError, ValueError):
            return False
        return all(self.digest_of_file(Path(path)) == known for path, known in digests.items())

    def add(self, job: Job, inputs: list[Path]) -> None:
        digests = {str(path): digest_of_file(path) for path in inputs}
        self.record_of(job).write_text(json.dumps(digests))


def check(passes: Passes, job: Job) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        started, listing = Path(folder).stat().st_mtime, Path(folder, "inputs.d")
        command = [CLANG_TIDY, "--quiet", f"--checks={job.checks}", str(job.file), "--"]
        command += [*job.compiler_options, f"-Wp,-MD,{listing}"]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            print(done.stdout + done.stderr, end="", flush=True)
            return False
        # Make's syntax escapes spaces as a shell does, but leaves quotes as they are.
        words = shlex.split(listing.read_text().replace("\\\n", " ").replace("'", "\\'"))
    inputs = [Path(word) for word in words[1:]]
    # A file that was saved meanwhile may not be what was checked.
    if all(path.stat().st_mtime <= started for path in inputs):
        passes.add(job, inputs)
    return True


def main(mode: str, build_folder: str, cache_folder: str, workers: str, *names: str) -> int:
    build, passes = Path(build_folder).resolve(), Passes(Path(cache_folder))
    options, files = read_compiler_options(build), [Path(name).resolve() for name in names]
    if strays := [str(file) for file in files if file not in options]:
        print(f"The build does not compile {', '.join(strays)}.")
        return 1
    if mode == "alone":
        jobs = [Job(file, MAIN_FILE_CHECKS, options[file]) for file in files]
    else:
        jobs = plan_batches(build, {file: options[file] for file in files})
    due = [job for job in jobs if not passes.contains(job)]
    with ThreadPoolExecutor(int(workers)) as pool:
        failures = list(pool.map(functools.partial(check, passes), due)).count(False)
    print(f"{len(due)} checks ran, {failures} failed, {len(jobs) - len(due)} had passed before.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
