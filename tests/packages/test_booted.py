"""The package and the image on a booted Debian 13, with systemd, udev, Docker and a USB adapter."""

import datetime
import json
import os
import re
import shutil

import pytest
import yaml
from harness.booted import ADAPTER, PATIENCE, Machine, make_disk
from harness.debian_root import Root
from harness.manual import examples, sections
from harness.mqtt import identities
from harness.packages import VERSION, package
from harness.process import ROOT, wait_until

CONFIGURATION = "/etc/projector-bridge/projector-bridge.yaml"
AVAILABILITY = "projector/cinema/availability"
DISCOVERY = "homeassistant/device/projector-bridge_cinema/config"
CINEMA = {"id": "cinema", "name": "Cinema", "model": "7700FullHD", "port": ADAPTER}
INSTALL = "apt-get install -y /srv/new.deb"
START = "systemctl enable --now projector-bridge"
PLUGDEV_RULE = 'SUBSYSTEM=="tty", ATTRS{idVendor}=="0403", MODE="660", GROUP="plugdev"\n'

# The machine has no network, so apt finds the dependencies in its cache. It is too slow to compile
# on, so its scripts/package only names a package that the real script has built.
PREPARE = """
apt-get update -qq
# Every real system has these, and setting them up would take the emulator minutes.
apt-get install -y -qq ca-certificates
for package in /srv/*.deb; do apt-get install -y -qq --download-only "$package"; done
echo pi >/etc/hostname
echo '127.0.0.1 localhost pi' >/etc/hosts
: >/etc/resolv.conf
systemctl disable docker.service containerd.service
systemctl mask apt-daily.timer apt-daily-upgrade.timer
useradd --create-home owner
echo 'owner ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/owner
mkdir /home/owner/scripts
printf '#!/bin/sh\\necho /srv/new.deb\\n' >/home/owner/scripts/package
chmod +x /home/owner/scripts/package
"""


@pytest.fixture(scope="module")
def disk(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("disk")
    root = Root(os.environ["BOOTED_ROOT"], folder / "root")
    shutil.copy(package(13, "amd64"), root / "/srv/new.deb")
    shutil.copy(os.environ["PREVIOUS_PACKAGE"], root / "/srv/old.deb")
    shutil.copytree(release.folder / "downloads", root / "/srv/downloads")
    shutil.copytree(
        release.folder / "image", root / "/srv/image", ignore=shutil.ignore_patterns("*-arm*")
    )
    shutil.copytree(ROOT / "packaging", root / "/srv/source/packaging")
    root.shell(PREPARE)
    make_disk(root, folder)
    root.remove()
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def machine(world, disk):
    return world.enter_context(Machine(disk, world.folder)).boot()


@pytest.fixture
def projector(world):
    return world.simulator(tcp=True)


def configure(machine, *projectors, file=CONFIGURATION):
    machine.write(file, yaml.safe_dump({"projectors": list(projectors)}))


def set_volume(machine, projector, volume):
    machine.wait_for(AVAILABILITY, "online")
    machine.shell(f"mosquitto_pub -t projector/cinema/set/volume -m {volume}")
    projector.wait_for("volume", volume, PATIENCE)
    machine.wait_for("projector/cinema/state/volume", volume)


def follows_the_adapter(machine, projector):
    """Starts unplugged, and ends plugged in."""
    machine.wait_for(AVAILABILITY, "offline")
    machine.plug_in(projector)
    set_volume(machine, projector, 3)
    machine.unplug()
    machine.wait_for(AVAILABILITY, "offline")
    machine.plug_in(projector)
    set_volume(machine, projector, 4)
    # Had the bridge held on to the dead device, the kernel would have chosen another name.
    assert machine.shell(f"realpath {ADAPTER}") == "/dev/ttyUSB0"


def test_the_readme_leads_to_the_main_job_inside_the_sandbox(machine, projector):
    install, _ = examples("README", "Install it")
    scene = examples("command-line", "get and set")[0].splitlines()[0]
    machine.plug_in(projector)

    machine.start(f"cd /home/owner\n{install}", "owner")
    machine.terminal.expect_exact("Continue? [Y/n]")
    machine.terminal.sendline("")
    machine.terminal.expect(rf"(\d+) +{ADAPTER}")
    answers = {
        "The projector's port": machine.terminal.match[1],
        "Model [7700FullHD]": "",
        "A name for it": "Cinema",
        "MQTT broker [": "",
        "User name": "",
        "at night": "",
        "Start the service": "",
        "to Home Assistant?": "n",
    }
    for question, answer in answers.items():
        machine.terminal.expect_exact(question)
        machine.terminal.sendline(answer)
    status, output = machine.finish()
    assert status == 0, output

    machine.wait_for(AVAILABILITY, "online")
    machine.shell("mosquitto_pub -t projector/cinema/set -m OFF", "owner")
    machine.wait_for("projector/cinema/state/status", "standby")
    machine.shell(scene, "owner")
    machine.wait_for("projector/cinema/state/source", "HDMI-A")
    projector.wait_for("volume", 8, PATIENCE)
    assert ADAPTER in machine.shell(f"cat {CONFIGURATION}")
    assert yaml.safe_load(machine.shell(f"cat {CONFIGURATION}"))["bridge"] == {"id": "pi"}
    assert "online" in machine.shell("sudo projector-bridge status", "owner")
    assert machine.service("UnitFileState") == "enabled"

    machine.shell(*examples("configuration", "Reloading"), "owner")
    probing = machine.shell(*examples("troubleshooting", "The projector does not answer"), "owner")
    assert "7700FullHD" in probing
    status, watch, log = examples("troubleshooting", "Troubleshooting")[0].splitlines()
    machine.wait_until(status)
    assert "status is on" in machine.attempt(f"timeout -s INT 20 {watch}")[1]
    assert "Reloaded" in machine.shell(log)

    process = f"/proc/{machine.service('MainPID')}"
    confinement = machine.shell(f"cat {process}/status")
    for line in r"Seccomp:\s2", r"NoNewPrivs:\s1", r"CapBnd:\s0+$":
        assert re.search(line, confinement, re.M)
    assert machine.shell(f"stat -c %U {process}; ls {process}/root/home") == "projector-bridge"
    # A thousand projectors need more descriptors than systemd gives, and the sandbox lets it ask.
    assert machine.service("LimitNOFILESoft") == "1024"
    assert int(re.search(r"open files +(\d+)", machine.shell(f"cat {process}/limits"))[1]) >= 4096


def test_the_service_outlasts_replugging_reloads_a_hang_and_a_reboot(machine, projector):
    machine.shell(INSTALL)
    configure(machine, CINEMA)
    machine.shell(START)
    machine.reboot()
    first = machine.service("MainPID")
    follows_the_adapter(machine, projector)

    configure(machine, CINEMA | {"name": "Renamed"})
    machine.shell("systemctl reload projector-bridge")
    machine.wait_until("mosquitto_sub -t projector/cinema/info -C 1 | grep Renamed")
    configure(machine, CINEMA | {"model": "none"})
    assert machine.attempt("systemctl reload projector-bridge")[0] != 0
    configure(machine, CINEMA)
    set_volume(machine, projector, 5)
    # By now the watchdog would have ended a bridge whose messages did not get through.
    machine.wait_until(f"test $(ps -o etimes= {first}) -gt 45")
    assert (machine.service("MainPID"), machine.service("NRestarts")) == (first, "0")

    machine.shell(f"kill -STOP {first}")
    machine.wait_until("journalctl -u projector-bridge | grep 'Watchdog timeout'")
    machine.wait_until("journalctl -u projector-bridge | grep -c Started | grep -x 3")
    set_volume(machine, projector, 6)
    assert machine.service("NRestarts") == "1"

    machine.reboot()
    set_volume(machine, projector, 7)


def test_setup_and_the_service_agree_on_a_port_in_plugdev(machine, projector):
    machine.write("/etc/udev/rules.d/60-ftdi.rules", PLUGDEV_RULE)
    machine.shell(f"udevadm control --reload; {INSTALL}")
    machine.plug_in(projector)
    assert machine.shell(f"stat -Lc %G {ADAPTER}") == "plugdev"
    setup = f"projector-bridge setup --yes --port {ADAPTER} --model 7700FullHD --name Cinema"

    machine.shell("gpasswd --delete projector-bridge plugdev")
    status, output = machine.attempt(setup)
    assert (status, "usermod -aG plugdev projector-bridge" in output) == (1, True), output
    drop_in = "/etc/systemd/system/projector-bridge.service.d"
    machine.shell(f"mkdir {drop_in}")
    machine.write(f"{drop_in}/port.conf", "[Service]\nSupplementaryGroups=plugdev\n")
    machine.shell(f"systemctl daemon-reload; {setup} --no-start")
    machine.shell(f"rm -r {drop_in}; systemctl daemon-reload")
    configure(machine)
    machine.shell(f"dpkg-reconfigure projector-bridge; {setup}")
    set_volume(machine, projector, 3)

    machine.shell("groupdel plugdev; systemctl restart projector-bridge")
    machine.wait_until("journalctl -u projector-bridge | grep 'No permission'")
    assert machine.service("ActiveState") == "active"


def test_two_adapters_with_one_serial_number_are_named_by_their_sockets(machine, world, projector):
    machine.shell(INSTALL)
    machine.plug_in(projector, socket=1)
    assert re.findall("/dev/serial/.*", machine.shell("projector-bridge probe")) == [ADAPTER]
    machine.plug_in(world.simulator(name="attic", tcp=True), socket=2)
    machine.wait_until("test -e /dev/ttyUSB1; udevadm settle")
    first, second = re.findall("/dev/serial/.*", machine.shell("projector-bridge probe"))
    assert first.startswith("/dev/serial/by-path/") and second.startswith("/dev/serial/by-path/")

    configure(machine, CINEMA)
    assert f"{first}, {second}" in machine.shell("projector-bridge check")
    configure(machine, CINEMA | {"port": first})
    machine.shell(START)
    set_volume(machine, projector, 3)


def test_a_reboot_leaves_nothing_online_in_the_brokers_store(machine, projector):
    machine.shell(INSTALL)
    configure(machine, CINEMA)
    machine.plug_in(projector)
    # It is not enabled, so whatever the broker has after the boot comes from its store.
    machine.shell("systemctl start projector-bridge")
    set_volume(machine, projector, 3)
    machine.reboot()
    for topic in AVAILABILITY, "projector/bridge/pi/availability":
        assert machine.retained(topic) == "offline"


def test_a_deadline_that_passes_during_a_reboot_puts_the_lamp_out(machine, projector):
    machine.shell(INSTALL)
    configure(machine, CINEMA)
    machine.plug_in(projector)
    machine.shell(START)
    machine.wait_for("projector/cinema/state/status", "on")
    machine.shell("projector-bridge set auto_off_at $(date -d '90 seconds' +%T)")
    off_at = datetime.datetime.fromisoformat(machine.shell("projector-bridge get off_at"))

    def let_the_deadline_pass():
        def now():
            return datetime.datetime.now(datetime.UTC)

        assert now() < off_at, "The machine must be down before the deadline."
        wait_until(lambda: now() > off_at, "the deadline", PATIENCE)
        assert projector["power"] == "ON"

    machine.reboot(while_down=let_the_deadline_pass)
    # The machine has no time server, so the bridge first waits two minutes for the clock.
    projector.wait_for("power", "OFF", PATIENCE)
    machine.wait_for("projector/cinema/state/power_cause", "auto_off")
    machine.wait_until("projector-bridge history | grep 'power OFF *auto_off'")


def test_an_upgrade_from_the_last_release_keeps_configuration_hours_and_devices(machine, projector):
    machine.plug_in(projector)
    machine.shell("apt-get install -y /srv/old.deb")
    assert machine.shell("projector-bridge --version").endswith("0.3.0")
    configure(machine, CINEMA | {"source_names": {"HDMI-A": "Apple TV"}})
    machine.shell(f"echo '# mine' >>{CONFIGURATION}; {START}")
    machine.wait_until("mosquitto_sub -t projector/cinema/state -C 1 | grep -v '_hours\":null'")
    # In standby the projector does not tell its hours, so only the broker has them.
    machine.shell("mosquitto_pub -t projector/cinema/set -m OFF")
    machine.wait_for("projector/cinema/state/status", "standby")
    describe = f"stat -c '%U %G %a' {CONFIGURATION}; cat {CONFIGURATION}"
    configuration, process = machine.shell(describe), machine.service("MainPID")
    state = json.loads(machine.retained("projector/cinema/state"))
    machine.shell(
        f"systemd-run -p StandardOutput=file:/srv/seen mosquitto_sub -F %t=%p -t {DISCOVERY}"
    )
    machine.wait_until("test -s /srv/seen")

    machine.shell(INSTALL)
    assert machine.service("MainPID") not in (process, "0")
    machine.wait_until(f"projector-bridge status | grep -F 'online, version {VERSION}'")
    machine.wait_for(AVAILABILITY, "online")
    machine.wait_for("projector/cinema/state/status", "standby")
    assert machine.shell(describe) == configuration
    assert machine.service("UnitFileState") == "enabled"
    new_state = json.loads(machine.retained("projector/cinema/state"))
    for name in "lamp_hours", "operating_hours":
        assert new_state[name] == state[name] > 0
        assert machine.retained(f"projector/cinema/state/{name}") == str(state[name])
    # An empty message, or one without an entity, would make Home Assistant remove it.
    (device, entities), *later = (
        identities(line.partition("=")[2]) for line in machine.shell("cat /srv/seen").splitlines()
    )
    assert len(entities) > 20 and later
    for new_device, new_entities in later:
        assert new_device == device
        assert new_entities.items() >= entities.items()

    # From now on the store has the hours, even if the broker loses them.
    machine.shell("systemctl stop projector-bridge mosquitto; rm /var/lib/mosquitto/mosquitto.db")
    machine.shell("systemctl start mosquitto projector-bridge")
    machine.wait_for("projector/cinema/state/lamp_hours", state["lamp_hours"])

    machine.shell(
        """mosquitto_pub -t projector/cinema/set -m '{"power":"ON","source":"Apple TV"}'"""
    )
    machine.wait_for("projector/cinema/state/source", "HDMI-A")
    assert "power ON" in machine.shell("projector-bridge history")

    (backup,) = examples("reliability", "Back up the store")
    machine.shell(f"cd /home/owner\n{backup}", "owner")
    _needs_home_assistant, *uninstall = examples("installation", "Uninstall")[0].splitlines()
    machine.start("\n".join(uninstall), "owner")
    for question in "[y/N]", "[Y/n]":
        machine.terminal.expect_exact(question)
        machine.terminal.sendline("y")
    assert machine.finish()[0] == 0
    assert machine.attempt("ls -d /var/lib/projector-bridge")[0] != 0
    assert machine.attempt("pidof projector-bridge || ls -d /etc/projector-bridge")[0] != 0
    assert machine.attempt("mosquitto_sub -t 'projector/cinema/#' -W 3")[1] == "Timed out"

    machine.unplug()
    machine.shell(INSTALL)
    restore = re.search("`(sudo tar .*?)`", sections("reliability")["Back up the store"])[1]
    machine.shell("cd /home/owner\n" + re.sub("sudo tar .*", restore, backup), "owner")
    machine.wait_for("projector/cinema/state/lamp_hours", state["lamp_hours"])
    assert "power ON" in machine.shell("projector-bridge history")


def test_compose_runs_the_image_and_follows_the_adapter(machine, projector, release):
    def start_broker(network):
        machine.shell(
            f"docker run -d --name broker --network {network} -p 127.0.0.1:1883:1883"
            " -v /usr:/usr:ro -v /srv:/srv:ro --user root"
            f" --entrypoint mosquitto {image} -c /srv/broker.conf"
        )

    image = f"{release.image}:{VERSION}"
    machine.shell(f"docker build --build-arg TARGETARCH=amd64 -t {image} /srv/image")
    configure(machine, CINEMA, file="/srv/downloads/projector-bridge.yaml")
    machine.shell("cd /srv/downloads; MQTT_URL=mqtt://broker docker compose up -d")
    # The broker comes later, and as a container, so that the bridge must look its name up.
    machine.write("/srv/broker.conf", "user root\nlistener 1883\nallow_anonymous true\n")
    machine.shell("systemctl stop mosquitto")
    start_broker("downloads_default")
    follows_the_adapter(machine, projector)
    assert machine.shell("docker inspect -f {{.RestartCount}} downloads-projector-bridge-1") == "0"
    assert "Connected" in machine.shell("cd /srv/downloads; docker compose logs")
    machine.shell("cd /srv/downloads; docker compose stop")
    history = "docker compose run --rm projector-bridge history"
    assert "outage" in machine.shell(f"cd /srv/downloads; {history}"), "a new container has it"
    machine.wait_for("projector/bridge/projector-bridge/availability", "offline")
    machine.shell("docker rm --force broker")
    machine.shell("cd /srv/downloads; docker compose down")
    assert machine.shell("docker ps --all --format {{.Names}}") == ""

    # The clone's compose.yaml, with this image in place of the one that it would build.
    folder = "/srv/source/packaging/docker"
    enter, copy, *start = examples("installation", "Docker")[0].splitlines()
    machine.shell(f"docker tag {image} docker-projector-bridge; cd /srv/source; {enter}; {copy}")
    configure(machine, CINEMA | {"port": "/dev/ttyUSB0"}, file=f"{folder}/projector-bridge.yaml")
    machine.shell(f"cd {folder}; " + "; ".join(start).replace("broker.lan", "broker"))
    start_broker("docker_default")
    set_volume(machine, projector, 5)
