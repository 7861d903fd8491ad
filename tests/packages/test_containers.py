"""The images, from source and from a release. Buildah builds them, and they run in chroots."""

import json
import os
import shutil
import subprocess

import pytest
import yaml
from harness.images import Builder
from harness.mqtt import password_file
from harness.process import ROOT, free_port
from harness.relays import Supervisor

PASSWORD = "a #1 '\"$x\\"


@pytest.fixture(scope="module")
def add_on(tmp_path_factory):
    folder = tmp_path_factory.mktemp("addons") / "projector_bridge"
    subprocess.run([ROOT / "scripts/add-on", folder], check=True)
    return folder


@pytest.fixture(scope="module", params=["release", "source"])
def stages(request, tmp_path_factory):
    """From source, the add-on's Dockerfile is the plain one plus its own stages."""
    with Builder(tmp_path_factory.mktemp("images")) as builder:
        if request.param == "release":
            context, options = request.getfixturevalue("release").folder / "image", []
        else:
            builder.import_root(os.environ["CCACHE_ROOT"], "debian:trixie-slim")
            os.makedirs(os.environ["COMPILER_CACHE"], exist_ok=True)
            context = request.getfixturevalue("add_on")
            options = [
                "--layers",
                "--volume",
                f"{os.environ['COMPILER_CACHE']}:/root/.cache/ccache",
            ]
        for stage in "runtime", "add-on":
            builder.run("build", "--target", stage, "--tag", stage, *options, context)
        yield {"runtime": builder.unpack("runtime"), "last": builder.unpack("add-on")}


@pytest.fixture
def supervisor(world):
    return world.adopt(Supervisor())


def start_add_on(world, image, supervisor, **options):
    (image / "/data").mkdir(exist_ok=True)
    (image / "/data/options.json").write_text(json.dumps({"log_level": "info"} | options))
    variables = [f"SUPERVISOR_API={supervisor.url}", f"SUPERVISOR_TOKEN={supervisor.TOKEN}"]
    return image.start(
        world, "env", *variables, *image.start_command["ENTRYPOINT"], *image.start_command["CMD"]
    )


def test_the_folder_holds_exactly_one_add_on(add_on):
    assert [
        path for path in add_on.rglob("config.*") if path.suffix in (".yaml", ".yml", ".json")
    ] == [add_on / "config.yaml"]
    assert yaml.safe_load((add_on / "config.yaml").read_text())["version"][0].isdigit()


@pytest.mark.parametrize("group", ["dialout", "plugdev"])
def test_the_image_does_the_main_job_without_root_or_a_compiler(stages, world, broker, mqtt, group):
    image, projector = stages["runtime"], world.simulator(on=False)
    settings = {"projectors": [projector.entry(port=image.plug_in(projector, group=group))]}
    (image / "/etc/projector-bridge/projector-bridge.yaml").write_text(yaml.safe_dump(settings))
    image.start(
        world,
        "env",
        f"PROJECTOR_BRIDGE_MQTT_URL={broker.url}",
        *image.start_command["ENTRYPOINT"],
        *image.start_command["CMD"],
    )
    mqtt.wait_for("projector/cinema/availability", "online")
    assert mqtt.statuses(power="ON", source="HDMI-A", volume=8) == {"ok"}
    assert mqtt.wait_for_json("projector/cinema/info")["installation"], "it can write its store"
    assert "power ON" in image.shell("projector-bridge history")
    assert int(image.shell("id -u")) != 0
    programs = [path.name for path in (image / "/usr/bin").iterdir() if not path.is_symlink()]
    assert sorted(programs) == ["busybox", "projector-bridge"]


def test_the_image_names_the_number_of_a_group_that_it_lacks(stages, projector):
    image = stages["runtime"]
    device = image.plug_in(projector, group=61999)
    advice = image.shell(f"projector-bridge probe --port {device}", status=1)
    assert '"61999" to group_add' in advice


def test_the_add_on_takes_its_broker_from_the_supervisor(stages, world, supervisor):
    image, projector, remote = (
        stages["last"],
        world.simulator(),
        world.simulator("4220", "b", tcp=True),
    )
    broker = world.broker(password_file(world.folder / "passwords", addons=PASSWORD))
    mqtt = world.listener(broker, login=("addons", PASSWORD))
    projectors = [
        {
            "name": 'Зал "A": #1',
            "id": "cinema",
            "model": "7700FullHD",
            "device": image.plug_in(projector),
            "source_names": "HDMI-A = A=B; VGA-A=PC",
            "allow": "raw, passwords",
        },
        {
            "name": "Hall",
            "model": "4220",
            "serial_server": remote.port.removeprefix("tcp://"),
            "area": "",
        },
    ]
    started = start_add_on(world, image, supervisor, projectors=projectors)
    started.wait_for_log("Waiting for a broker")
    supervisor.service = {
        "host": "127.0.0.1",
        "port": broker.port,
        "ssl": False,
        "username": "addons",
        "password": PASSWORD,
    }
    mqtt.wait_for("projector/hall/availability", "online")
    assert mqtt.statuses(source="A=B", raw="ff") == {"ok"}
    assert mqtt.wait_for_json("projector/cinema/info")["name"] == 'Зал "A": #1'
    assert "switch.hall_power" in (image / "/config/exports/dashboard.yaml").read_text()
    assert (image / "/config/state/store.sqlite").exists()
    # No Home Assistant stands behind this Supervisor. The client tests have one.
    started.wait_for_log("HTTP status 502")
    started.wait_for_log("Trying again")
    assert started.stop() == 0
    assert "$x" not in started.log


def test_the_add_on_can_use_another_broker_and_explains_a_bad_form(
    stages, world, broker, mqtt, supervisor
):
    entry = {"name": "Hall", "model": "4220"}
    refused = start_add_on(world, stages["last"], supervisor, projectors=[entry])
    refused.wait_for_log('"Hall" needs either a device or a serial_server')
    assert refused.popen.wait() == 2
    entry["serial_server"] = world.simulator("4220", tcp=True).port
    start_add_on(world, stages["last"], supervisor, projectors=[entry], broker_url=broker.url)
    mqtt.wait_for("projector/hall/availability", "online")


def test_the_add_on_starts_without_its_adapter(stages, world, broker, mqtt, supervisor):
    image, device = stages["last"], "/srv/plugged-in-later"
    entry = {"name": "Hall", "model": "7700FullHD", "device": device}
    start_add_on(world, image, supervisor, projectors=[entry], broker_url=broker.url)
    mqtt.wait_for("projector/hall/availability", "offline")
    image.plug_in(world.simulator(), device)
    mqtt.wait_for("projector/hall/availability", "online")


@pytest.mark.parametrize("trust", ["option", "system"])
def test_the_add_on_checks_a_brokers_certificate(stages, world, supervisor, trust):
    image, port = stages["last"], free_port()
    certificate, key = world.folder / "broker.pem", world.folder / "broker.key"
    request = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=broker -addext subjectAltName=DNS:localhost"
    )
    subprocess.run(["openssl", *request.split(), "-out", certificate, "-keyout", key], check=True)
    mqtt = world.listener(
        world.broker(
            f"allow_anonymous true\nlistener {port} 127.0.0.1\n"
            f"certfile {certificate}\nkeyfile {key}"
        )
    )
    (image / "/etc/hosts").write_text("127.0.0.1 localhost\n")
    options = {
        "projectors": [{"name": "Hall", "model": "4220", "device": "/srv/none"}],
        "broker_url": f"mqtts://localhost:{port}",
        "bridge_id": "pi",
    }
    untrusting = start_add_on(world, image, supervisor, **options)
    untrusting.wait_for_log("certificate")
    untrusting.stop()
    assert mqtt.messages == []

    if trust == "option":
        shutil.copy(certificate, image / "/config/ca.pem")
        options["broker_ca_file"] = "ca.pem"
    else:
        authorities = image / "/etc/ssl/certs/ca-certificates.crt"
        assert authorities.read_text().count("BEGIN CERTIFICATE") > 100
        authorities.write_text(authorities.read_text() + certificate.read_text())
    start_add_on(world, image, supervisor, **options)
    mqtt.wait_for("projector/bridge/pi/availability", "online")
