"""What a user is told about a port that the bridge may not open."""

import re

import pytest
import yaml
from harness.computer import FTDI, ComputerWithUsers, needs_own_users

pytestmark = needs_own_users

DEVICE = "/dev/ttyUSB0"


@pytest.fixture
def computer(world, projector):
    computer = ComputerWithUsers(world.folder)
    computer.plug_in(FTDI, projector, socket=1)
    computer.set_members(dialout="projector-bridge")
    computer.set_permissions(DEVICE, "plugdev", 0o660)
    return computer


def advice_for(computer, user, port=FTDI.by_id):
    done = computer.run("probe", "--port", port, user=user)
    assert (done.returncode, "No permission" in done.stdout) == (1, True)
    return done.stdout


@pytest.mark.parametrize(
    ("user", "then"),
    [("owner", "log in again"), ("projector-bridge", "sudo systemctl restart projector-bridge")],
)
def test_the_advice_names_the_account_that_runs(computer, user, then):
    advice = advice_for(computer, user)
    assert f"sudo usermod -aG plugdev {user}" in advice and then in advice
    assert "caller" not in advice and "$USER" not in advice
    computer.set_members(plugdev=user)
    assert computer.run("probe", "--port", FTDI.by_id, user=user).returncode == 0


def test_a_port_in_the_group_tty_must_lose_its_console(computer):
    computer.set_permissions(DEVICE, "tty", 0o620)
    advice = advice_for(computer, "owner")
    for part in "serial console", "raspi-config", "serial-getty@ttyUSB0", "console=ttyUSB0":
        assert part in advice
    assert "usermod" not in advice


@pytest.mark.parametrize(("group", "mode"), [("root", 0o660), ("dialout", 0o640), (61999, 0o660)])
def test_a_port_that_no_group_opens_needs_a_udev_rule(computer, group, mode):
    computer.set_permissions(DEVICE, group, mode)
    advice = advice_for(computer, "projector-bridge")
    assert f"group {group}" in advice and "udev rule" in advice
    assert "usermod" not in advice


def test_a_closed_folder_is_not_blamed_on_a_group(computer):
    computer.preparations += [["mount", "-t", "tmpfs", "-o", "mode=700", "none", "/dev/serial"]]
    advice = advice_for(computer, "owner")
    assert "folder" in advice and "usermod" not in advice


def test_in_the_image_the_advice_is_for_compose(computer):
    computer.preparations += [
        ["mount", "-t", "tmpfs", "none", "/var/lib"],
        ["install", "-D", "/dev/null", "/var/lib/dpkg/status.d/projector-bridge"],
    ]
    advice = advice_for(computer, "projector-bridge")
    assert '"46" to group_add' in advice and "usermod" not in advice


@pytest.fixture
def file(computer):
    """The configuration of the installed service, whose unit is the one that we ship."""
    computer.install_service()
    file = computer / "/etc/projector-bridge/projector-bridge.yaml"
    file.write_text("projectors: []\n")
    return file


def sudo_setup(computer, *flags, answers=""):
    given = ["--port", DEVICE, "--model", "7700FullHD", "--no-broker-test", "--no-start"]
    return computer.run("setup", *given, *flags, answers=answers)


def saved_ports(file):
    return [entry["port"] for entry in yaml.safe_load(file.read_text())["projectors"]]


def test_setup_stops_at_a_port_that_only_root_can_open(computer, file):
    done = sudo_setup(computer)
    assert (done.returncode, saved_ports(file)) == (1, [])
    assert "sudo usermod -aG plugdev projector-bridge" in done.stdout
    assert "The service cannot open" in done.stderr

    computer.set_members(plugdev="projector-bridge")
    done = sudo_setup(computer)
    assert (done.returncode, saved_ports(file)) == (0, [FTDI.by_id])
    assert "no permission" not in done.stdout


def test_setup_sends_nothing_to_a_serial_console(computer, file, projector):
    computer.set_permissions(DEVICE, "tty", 0o620)
    done = sudo_setup(computer)
    assert (done.returncode, "raspi-config" in done.stdout) == (1, True)
    assert projector.console()["requests"] == 0


@pytest.mark.parametrize(("flags", "answers"), [([], "y\n"), (["--no-probe"], "")])
def test_setup_saves_such_a_port_on_request_and_warns_again_later(computer, file, flags, answers):
    for done in sudo_setup(computer, *flags, answers=answers), sudo_setup(computer):
        assert (done.returncode, saved_ports(file)) == (0, [FTDI.by_id])
        assert "sudo usermod -aG plugdev projector-bridge" in done.stdout


@pytest.mark.parametrize(
    ("override", "advised_user"),
    [
        ({"SupplementaryGroups": "dialout plugdev"}, None),
        ({"SupplementaryGroups": "tty 46"}, None),
        ({"Group": "plugdev"}, None),
        ({"User": "root"}, None),
        ({"User": ""}, None),
        ({"User": "owner"}, "owner"),
        ({"SupplementaryGroups": ""}, "projector-bridge"),
    ],
)
def test_setup_heeds_an_override_of_the_unit(computer, file, override, advised_user):
    computer.install_service(**override)
    done = sudo_setup(computer)
    assert done.returncode == (1 if advised_user else 0)
    assert re.findall(r"usermod -aG plugdev ([\w-]+)", done.stdout) == [advised_user] * bool(
        advised_user
    )


def test_setup_counts_the_group_that_the_unit_gives(computer, file):
    computer.set_members()
    computer.set_permissions(DEVICE, "dialout", 0o660)
    assert sudo_setup(computer).returncode == 0


def test_the_service_has_no_say_about_another_file(computer, file):
    other = computer / "/other.yaml"
    other.write_text("projectors: []\n")
    done = sudo_setup(computer, "-c", other)
    assert (done.returncode, "no permission" in done.stdout) == (0, False)


def test_probe_as_root_warns_that_the_service_would_fail(computer, file):
    done = computer.run("probe", "--port", DEVICE)
    assert (done.returncode, "The cable works" in done.stdout) == (0, True)
    assert "sudo usermod -aG plugdev projector-bridge" in done.stderr
