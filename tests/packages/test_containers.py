"""The Dockerfile's steps and the add-on's start-up, in chroots. No container engine takes part."""

import http.server
import json
import os
import subprocess
import threading

import pytest
import yaml
from harness.debian_root import run_dockerfile
from harness.mqtt import password_file
from harness.process import ROOT

PASSWORD = "a #1 '\"$x\\"


@pytest.fixture(scope="module")
def add_on(tmp_path_factory):
    folder = tmp_path_factory.mktemp("addons") / "projector_bridge"
    subprocess.run([ROOT / "scripts/add-on", folder], check=True)
    return folder


@pytest.fixture(scope="module")
def stages(add_on, tmp_path_factory):
    """The add-on's Dockerfile is the plain one plus a last stage."""
    built = run_dockerfile(
        add_on, {"debian:trixie-slim": os.environ["TRIXIE_ROOT"]}, tmp_path_factory.mktemp("stages")
    )
    yield built
    for stage in built.values():
        stage.remove()


@pytest.fixture
def supervisor():
    """A stand-in that offers `service` once that is set, to a caller with the token."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            offered = server.service and (self.path, self.headers["Authorization"]) == (
                "/services/mqtt",
                "Bearer token",
            )
            self.send_response(200 if offered else 400)
            self.end_headers()
            self.wfile.write(
                json.dumps(
                    {"result": "ok", "data": server.service} if offered else {"result": "error"}
                ).encode()
            )

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.service = None
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def start_add_on(world, image, supervisor, **options):
    (image / "/data").mkdir(exist_ok=True)
    (image / "/data/options.json").write_text(json.dumps({"log_level": "info"} | options))
    variables = [
        f"SUPERVISOR_API=http://127.0.0.1:{supervisor.server_port}",
        "SUPERVISOR_TOKEN=token",
    ]
    return image.start(
        world, "env", *variables, *image.start_command["ENTRYPOINT"], *image.start_command["CMD"]
    )


def test_the_folder_holds_exactly_one_add_on(add_on):
    assert [
        path for path in add_on.rglob("config.*") if path.suffix in (".yaml", ".yml", ".json")
    ] == [add_on / "config.yaml"]
    assert yaml.safe_load((add_on / "config.yaml").read_text())["version"][0].isdigit()


def test_the_image_does_the_main_job_without_root_or_a_compiler(stages, world, broker, mqtt):
    image, projector = stages["runtime"], world.simulator(on=False)
    settings = {"projectors": [projector.entry(port=image.plug_in(projector))]}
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
    assert int(image.shell("id -u")) != 0
    assert not (image / "/usr/bin/g++").exists()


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
