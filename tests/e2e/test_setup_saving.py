"""`setup` is killed while it saves."""

import signal

import pytest
from harness.process import run

SETUP = "setup --yes --port /dev/hall --name Hall --model 4220 --no-probe --no-broker-test"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "etc").mkdir()
    return tmp_path / "etc/bridge.yaml"


@pytest.fixture
def kill_setup(preload):
    def at(step, file):
        done = run(*SETUP.split(), "-c", file, env=preload("sudden_end") | {"END_AT": str(step)})
        assert done.returncode == -signal.SIGKILL

    return at


@pytest.mark.parametrize("before", [{}, {"bridge.yaml": "# mine\n"}])
def test_a_kill_while_the_disk_writes_leaves_the_folder_as_it_was(file, kill_setup, before):
    for text in before.values():
        file.write_text(text)
    kill_setup("file", file)
    assert {each.name: each.read_text() for each in file.parent.iterdir()} == before


@pytest.mark.parametrize("synced", ["", "new"])
def test_each_changed_folder_is_synced_once_the_file_has_its_name(file, kill_setup, synced):
    deeper = file.parent / "new" / file.name
    kill_setup(file.parent / synced, deeper)
    assert (list(deeper.parent.iterdir()), "Hall" in deeper.read_text()) == ([deeper], True)


def test_the_next_save_clears_up_after_a_kill_between_link_and_rename(file, kill_setup):
    file.write_text("# mine\n")
    kill_setup("rename", file)
    assert file.read_text() == "# mine\n"
    assert run(*SETUP.split(), "-c", file).returncode == 0
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("before", ["", "# mine\n"])
def test_it_saves_on_a_file_system_without_nameless_files(file, preload, before):
    if before:
        file.write_text(before)
    assert run(*SETUP.split(), "-c", file, env=preload("no_nameless_files")).returncode == 0
    assert file.read_text().startswith(before) and "Hall" in file.read_text()
    assert list(file.parent.iterdir()) == [file]
