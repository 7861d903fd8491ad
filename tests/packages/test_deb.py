"""The package in a minimal Debian 12 root, where no service manager runs."""

import os
import re
import shutil
import stat
import subprocess
from pathlib import Path

import pytest
import yaml
from harness.debian_root import Root
from harness.packages import TARGETS, package

CONFIGURATION = "/etc/projector-bridge/projector-bridge.yaml"


@pytest.fixture(scope="module")
def deb():
    return package(12, "amd64")


@pytest.fixture(scope="module")
def root(deb, tmp_path_factory):
    copy = Root(os.environ["BOOKWORM_ROOT"], tmp_path_factory.mktemp("roots") / "minimal")
    shutil.copy(deb, copy / "/tmp/new.deb")
    copy.shell("apt-get update && apt-get install -y --no-install-recommends /tmp/new.deb")
    yield copy
    copy.remove()


@pytest.mark.parametrize(("debian", "architecture"), TARGETS)
def test_lintian_finds_no_error(debian, architecture):
    deb = package(debian, architecture)
    done = subprocess.run(
        ["lintian", "--allow-root", "--fail-on", "error", deb], capture_output=True, text=True
    )
    print(done.stdout)
    assert done.returncode == 0


def test_it_has_every_part(root):
    installed = root.shell("dpkg -L projector-bridge")
    parts = [
        "man1/projector-bridge.1.gz",
        "completions/projector-bridge",
        "blueprints/needs_attention.yaml",
        "system/projector-bridge.service",
        "docs/topics.md",
    ]
    assert [part for part in parts if part not in installed] == []


def test_the_links_on_the_installed_pages_for_users_lead_somewhere(root):
    manual = root / "/usr/share/doc/projector-bridge/docs"
    links = {
        path
        for page in manual.glob("*.md")
        for path in re.findall(r"\]\(([^)#]+)", page.read_text())
    }
    assert "topics.md" in links
    assert [path for path in links if not (manual / path).exists()] == []


@pytest.mark.parametrize("group", ["dialout", "plugdev"])
def test_it_does_the_main_job_as_its_own_user(root, world, broker, mqtt, group):
    projector = world.simulator(on=False)
    settings = {
        "mqtt": {"url": broker.url},
        "projectors": [projector.entry(port=root.plug_in(projector, group=group))],
    }
    (root / CONFIGURATION).write_text(yaml.safe_dump(settings))
    unit = dict(
        re.findall(
            r"^(\w+)=(.*)",
            (root / "/usr/lib/systemd/system/projector-bridge.service").read_text(),
            re.M,
        )
    )
    bridge = root.start(world, *unit["ExecStart"].split(), user=unit["User"])
    mqtt.wait_for("projector/cinema/availability", "online")
    assert mqtt.statuses(power="ON", source="HDMI-A", volume=8) == {"ok"}
    assert projector["volume"] == 8
    assert (
        Path(f"/proc/{bridge.popen.pid}").stat().st_uid
        == int(root.shell("id -u projector-bridge"))
        != 0
    )
    assert bridge.stop() == 0


def test_others_cannot_read_the_configuration_or_a_password_beside_it(root):
    assert stat.S_IMODE((root / CONFIGURATION).stat().st_mode) == 0o640
    root.shell("echo secret >/etc/projector-bridge/password")
    assert root.shell("cat /etc/projector-bridge/password", "projector-bridge") == "secret\n"
    assert "Permission denied" in root.shell(
        "cat /etc/projector-bridge/password", "nobody", status=1
    )


def test_systemd_accepts_the_unit_and_rates_it_well(root):
    root.shell("apt-get install -y --no-install-recommends systemd man-db")
    assert root.shell("systemd-analyze verify projector-bridge.service") == ""
    print(
        root.shell(
            "systemd-analyze security --offline=true --threshold=20 projector-bridge.service"
        ).splitlines()[-1]
    )


def test_it_installs_without_plugdev_and_an_upgrade_joins_that_group(root):
    root.shell("groupdel plugdev; dpkg -i /tmp/new.deb")
    # systemd does not start a unit that names a group which the machine lacks.
    unit = (root / "/usr/lib/systemd/system/projector-bridge.service").read_text()
    for group in re.search("^SupplementaryGroups=(.*)", unit, re.M)[1].split():
        root.shell(f"getent group {group}")
    root.shell("groupadd --gid 46 plugdev; dpkg -i /tmp/new.deb")
    assert {"dialout", "plugdev"} < set(root.shell("id -Gn projector-bridge").split())


def test_an_upgrade_keeps_the_configuration_and_a_purge_removes_it(root):
    (root / CONFIGURATION).write_text("# mine\n")
    root.shell(
        "cd /tmp; dpkg-deb -R new.deb later;"
        "sed -i 's/^Version: .*/Version: 999/' later/DEBIAN/control;"
        "echo '# newer' >>later/usr/share/projector-bridge/projector-bridge.yaml;"
        "dpkg-deb -b later; dpkg -i later.deb"
    )
    assert (root / CONFIGURATION).read_text() == "# mine\n"
    root.shell("mkdir /var/lib/projector-bridge; touch /var/lib/projector-bridge/store.sqlite")
    root.shell("dpkg --remove projector-bridge; ls /var/lib/projector-bridge/store.sqlite")
    root.shell("dpkg --purge projector-bridge")
    assert not (root / "/var/lib/projector-bridge").exists()
    assert os.listdir(root / "/etc/projector-bridge") == ["password"]
