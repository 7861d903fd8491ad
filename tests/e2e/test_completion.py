"""Tab in a real bash offers what the configuration holds."""

import shlex

import pytest
from harness.process import PROGRAM, ROOT, run
from harness.terminal import Terminal

HOSTILE = "Kim's $(touch hacked); TV"


@pytest.fixture
def file(world):
    names = {"HDMI-A": "Apple TV", "HDMI-B": HOSTILE}
    return world.configure(
        world.broker(start=False),
        {"id": "cinema", "model": "7700FullHD", "port": "/dev/a", "source_names": names},
        {"id": "hall", "model": "1200MP", "port": "/dev/b"},
    )


def test_tab_completes_settings_and_values_into_words_that_the_shell_reads_back(world, file):
    bash = world.adopt(Terminal(world.folder, "bash --norc"))
    # The stand-in prints what a completed line hands to the program.
    (world.folder / "prepare").write_text(
        f"source {shlex.quote(str(ROOT / 'packaging/completion.bash'))}\n"
        f'projector-bridge() {{ if [[ $1 == complete ]]; then {shlex.quote(PROGRAM)} "$@"; '
        'else printf "<%s>" "${@:4}"; echo; fi; }\n'
    )
    bash.start("source", "prepare")
    for typed, words in [
        ("--id ci\tvol\t8", "<--id><cinema><volume><8>"),
        ("--id=ci\tmute tog\t", "<--id=cinema><mute><toggle>"),
        ("power=of\tsourc\tapp\t", "<power=off><source=Apple TV>"),
        ("--id cinema aspect_ratio=4:\t", "<--id><cinema><aspect_ratio=4:3>"),
        ("source 'App\t", "<source><Apple TV>"),
        ("source Kim\t", f"<source><{HOSTILE}>"),
        ("source 'Kim\t", f"<source><{HOSTILE}>"),
        ("--wa\t", "<--wait>"),
    ]:
        bash.answer("exit=", f"projector-bridge set -c {file} {typed}")
        assert bash.exit_status() == 0
        assert bash.screen.splitlines()[-2] == words
    assert not (world.folder / "hacked").exists()


def test_it_offers_only_what_the_chosen_projector_takes(file):
    def offered(command, *words):
        return run("complete", command, "-c", file, *words).stdout.splitlines()

    assert offered("forget", "") == offered("watch", "--id", "") == ["cinema", "hall"]
    assert offered("get", "--id", "cinema", "lamp_h") == ["lamp_hours"]
    assert offered("set", "--id", "cinema", "lamp_h") == []
    assert offered("set", "--id", "hall", "vol") == []
    assert offered("set", "--id", "cinema", "source", "=", "hd") == ["HDMI-A", "HDMI-B"]
    assert offered("set", "volume", "8", "") == []


def test_without_a_readable_file_it_offers_what_any_model_takes(tmp_path):
    done = run("complete", "set", "-c", tmp_path / "closed.yaml", "vol")
    assert (done.returncode, done.stdout, done.stderr) == (0, "volume\n", "")
