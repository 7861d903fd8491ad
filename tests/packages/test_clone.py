"""The manual's commands for a clone of the repository."""

import re
import signal
import subprocess

from harness.manual import Shell, examples
from harness.packages import package
from harness.process import ROOT, Process


def test_the_first_command_starts_the_demo_and_the_second_is_the_one_of_ci(world):
    demo, test = (line.split()[0] for line in examples("README", "Try it")[0].splitlines())
    running = world.adopt(Process([demo], world.folder / "demo.log", cwd=ROOT))
    running.wait_for_log("mosquitto_pub", timeout=600)
    assert running.stop(signal.SIGINT) == 0
    assert f" {test}\n" in (ROOT / ".ci/run").read_text()


def test_a_pc_builds_the_package_for_a_pi(tmp_path):
    (command,) = examples("installation", "Debian package")
    built = subprocess.check_output([*command.split(), tmp_path], cwd=ROOT, text=True)
    assert built == f"{tmp_path / package(13, 'arm64').name}\n"


def test_a_build_from_source_stands_alone_and_gives_the_user_both_groups(world):
    copy = 'source scripts/lib/common.sh; copy_sources "$0"'
    subprocess.run(["bash", "-c", copy, world.folder], cwd=ROOT, check=True)
    root, shell = world.folder / "root", Shell(world)
    (root / "etc").mkdir(parents=True)
    shell.add_program("sudo", f'DESTDIR={root} exec "$@"')
    shell.add_program("systemd-sysusers", f"exec /bin/systemd-sysusers --root {root}")
    (commands,) = examples("installation", "From source")
    building = shell.start(f"sh -ec '{commands}'", "build")
    assert building.popen.wait(3600) == 0, building.log[-3000:]

    program = root / "usr/local/bin/projector-bridge"
    example = root / "usr/local/share/projector-bridge/projector-bridge.yaml"
    subprocess.run([program, "check", "-c", example], cwd="/", check=True)
    assert "7700FullHD" in subprocess.check_output([program, "models"], cwd="/", text=True)
    joined = re.findall(r"^(\w+):.*:projector-bridge$", (root / "etc/group").read_text(), re.M)
    assert sorted(joined) == ["dialout", "plugdev"]
