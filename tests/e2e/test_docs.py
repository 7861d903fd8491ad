"""The docs say what the program does."""

import json
import re
import subprocess
import sys

import yaml
from harness.manual import USER_PAGES, code_in, examples, sections, table
from harness.process import PROGRAM, ROOT, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_table_of_models_is_up_to_date():
    generated = subprocess.check_output(
        [sys.executable, ROOT / "scripts/model-table", PROGRAM], text=True
    )
    assert (ROOT / "docs/models.md").read_text() == generated


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / (path or page.name)
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                # GitHub drops a heading's punctuation from its anchor.
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, anchor)


def test_the_example_is_valid_and_every_key_is_documented():
    done = run("check", "-c", ROOT / "packaging/projector-bridge.yaml")
    assert done.returncode == 0, done.stderr
    reference = (ROOT / "docs/configuration.md").read_text()
    sections = yaml.safe_load(done.stdout)
    del sections["projectors"]
    assert [
        key
        for name, section in sections.items()
        for key in (section if isinstance(section, dict) else [name])
        if f"{key}`" not in reference and key != "tls"
    ] == []


def test_the_manual_page_and_completion_know_every_command_and_model():
    commands = re.findall(r"^  ([a-z][a-z-]+)  ", run("--help").stdout, re.M)
    assert len(commands) == 17
    manual = (ROOT / "packaging/projector-bridge.1.in").read_text().replace("\\-", "-")
    assert [command for command in commands if f"\n\\fB{command}" not in manual] == []

    def complete(*words):
        script = (
            'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
            '_projector_bridge; echo "${COMPREPLY[@]}"'
        )
        return subprocess.check_output(
            ["bash", "-c", script, ROOT / "packaging/completion.bash", PROGRAM, *words], text=True
        ).split()

    models = [model["name"] for model in json.loads(run("models", "--json").stdout)]
    assert set(commands) <= set(complete(""))
    assert complete("get", "--model", "") == models
    assert complete("status", "--group", "") == ["all"]
    assert complete("home-assistant", "") == ["install", "remove"]
    assert complete("home-assistant", "install", "--ni") == ["--night-off"]
    assert complete("set", "--model", "4220", "vol") == ["volume"]


def test_every_reason_is_documented_with_its_status():
    source = (ROOT / "protocol/engine/result.cpp").read_text()
    reasons = re.findall(r'"(\w+)", Status::(\w+)', source)
    assert len(reasons) > 20
    listed = [(*code_in(code), *code_in(status)) for status, code, _ in table("topics", "Results")]
    assert listed == reasons


def test_some_test_takes_every_example():
    users = [*(ROOT / "tests").rglob("*.py"), ROOT / "scripts/test-esphome"]
    calls = re.findall(r'examples\(\s*"(.*?)", "(.*?)"', "".join(f.read_text() for f in users))
    with_examples = {
        (page.stem, heading)
        for page in USER_PAGES
        for heading in sections(page.stem)
        if examples(page.stem, heading)
    }
    assert with_examples == set(calls)
