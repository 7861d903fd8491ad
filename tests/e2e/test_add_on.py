"""What scripts/add-on assembles, and what the program makes of the add-on's options."""

import json
import subprocess

import pytest
import yaml
from harness.process import ROOT, run

PARTS = ROOT / "packaging/add-on"
HALL = {"name": "Hall", "model": "4220", "device": "/dev/ttyUSB0"}


def assemble(*arguments):
    return subprocess.run([ROOT / "scripts/add-on", *arguments], capture_output=True, text=True)


def read(file):
    return yaml.safe_load(file.read_text())


@pytest.fixture
def manifest(tmp_path):
    assert assemble(tmp_path / "add-on").returncode == 0
    return read(tmp_path / "add-on/config.yaml")


def translate(**options):
    return subprocess.run(
        ["jq", "-f", PARTS / "options.jq"],
        input=json.dumps({"log_level": "info", "projectors": [HALL]} | options),
        capture_output=True,
        text=True,
    )


def understood(folder, **options):
    """The configuration as `check` prints it."""
    (folder / "options.yaml").write_text(translate(**options).stdout)
    done = run("check", "-c", folder / "options.yaml")
    assert done.returncode == 0, done.stderr
    return yaml.load(done.stdout, yaml.BaseLoader)


def test_it_offers_every_model_and_timing(manifest, tmp_path):
    models = [model["name"] for model in json.loads(run("models", "--json").stdout)]
    offered = manifest["schema"]["projectors"][0]["model"]
    assert sorted(offered.removeprefix("list(").removesuffix(")").split("|")) == sorted(models)
    assert set(manifest["schema"]["timings"]) == set(understood(tmp_path)["timings"])


def test_the_supervisor_has_no_device_to_miss_and_no_new_option_to_demand(manifest):
    schema = manifest["schema"]
    (projector,) = schema.pop("projectors")
    assert projector["device"] == "str?"
    assert [name for name, kind in projector.items() if kind[-1] != "?"] == ["name", "model"]
    # It demands a group even if all its members are optional, unless the group has a default.
    assert manifest["options"]["timings"] == {}
    options = schema.pop("timings") | schema
    assert [name for name, kind in options.items() if kind[-1] != "?"] == ["log_level"]


def test_every_option_is_labelled_and_documented(manifest):
    schema, page = manifest["schema"], (PARTS / "DOCS.md").read_text()
    assert set(read(PARTS / "translations/en.yaml")["configuration"]) == set(schema)
    names = [*schema.pop("projectors")[0], *schema]
    assert [name for name in names if f"`{name}`" not in page] == []


def test_the_store_outlasts_an_uninstall_and_a_lamp_has_its_life(tmp_path):
    settings = understood(tmp_path, projectors=[HALL | {"lamp_life": "3000"}])
    assert settings["state_dir"] == "/config/state"
    assert settings["projectors"][0]["lamp_life"] == "3000h"


def test_groups_are_written_with_commas(tmp_path):
    (projector,) = understood(tmp_path, projectors=[HALL | {"groups": "floor1, art"}])["projectors"]
    assert projector["groups"] == ["art", "floor1"]


def test_night_off_is_a_rule_unless_it_is_empty_or_everything_is_removed(tmp_path):
    settings = understood(tmp_path, night_off="1:00", time_zone="Asia/Tokyo")
    assert (settings["auto_off"]["at"], settings["time_zone"]) == ("01:00", "Asia/Tokyo")
    for options in {"night_off": ""}, {"night_off": "1:00", "home_assistant_setup": "remove"}:
        assert understood(tmp_path, **options)["auto_off"]["at"] == "never"


def test_options_saved_by_0_1_0_keep_their_meaning(tmp_path):
    saved = [
        HALL | {"id": "a", "area": "Up", "source_names": "HDMI = TV; VGA-A=PC", "allow": "raw"},
        {"name": "B", "model": "S320", "serial_server": "127.0.0.1:4001", "area": ""},
    ]
    settings = understood(tmp_path, projectors=saved, log_level="debug", broker_url="")
    first, second = settings["projectors"]
    assert settings["log"]["level"] == "debug"
    assert (first["id"], first["port"], first["area"]) == ("a", "/dev/ttyUSB0", "Up")
    assert (first["source_names"], first["allow"]) == ({"HDMI": "TV", "VGA-A": "PC"}, ["raw"])
    assert (second["model"], second["port"]) == ("S320", "tcp://127.0.0.1:4001")


@pytest.mark.parametrize("server", ["socket://127.0.0.1:4001", " 127.0.0.1:4001 "])
def test_a_serial_server_may_be_written_as_in_home_assistant(tmp_path, server):
    entry = {"name": "Hall", "model": "4220", "serial_server": server}
    (projector,) = understood(tmp_path, projectors=[entry])["projectors"]
    assert projector["port"] == "tcp://127.0.0.1:4001"


def test_the_options_reach_their_keys(tmp_path):
    settings = understood(
        tmp_path,
        projectors=[
            HALL | {"timings": "reply_gap = 200ms; reply_timeout=3s", "silent_in_standby": True}
        ],
        timings={"reply_timeout": "2s", "power_wait": "45s", "poll_fast": ""},
        broker_client_id="a: #1",
        broker_protocol="3.1.1",
        broker_qos=0,
        retained_commands="run",
        base_topic="beamer",
        discovery_prefix="ha",
        bridge_id="attic",
    )
    assert settings["projectors"][0]["timings"] == {"reply_gap": "200ms", "reply_timeout": "3s"}
    assert settings["projectors"][0]["silent_in_standby"] == "true"
    assert settings["timings"].items() >= {"reply_timeout": "2s", "power_wait": "45s"}.items()
    assert [
        settings["mqtt"][key]
        for key in ("client_id", "protocol", "qos", "retained_commands", "base_topic")
    ] == ["a: #1", "3.1.1", "0", "run", "beamer"]
    assert settings["home_assistant"]["discovery_prefix"] == "ha"
    assert settings["bridge"]["id"] == "attic"


def test_curly_quotes_around_an_option_are_quotes(tmp_path):
    entry = HALL | {"name": "“Hall”", "device": "„/dev/a“", "source_names": "HDMI=«TV»"}
    entry["area"] = "“Up” and “down”"
    settings = understood(tmp_path, projectors=[entry], base_topic="“a”", discovery_prefix="'“b”'")
    (projector,) = settings["projectors"]
    assert (projector["name"], projector["port"]) == ("Hall", "/dev/a")
    assert (projector["source_names"], projector["area"]) == ({"HDMI": "TV"}, entry["area"])
    assert settings["mqtt"]["base_topic"] == "a"
    assert settings["home_assistant"]["discovery_prefix"] == "“b”"


def test_a_switch_that_is_off_leaves_a_silent_standby_to_be_learned(tmp_path):
    settings = understood(tmp_path, projectors=[HALL | {"silent_in_standby": False}])
    assert "silent_in_standby" not in settings["projectors"][0]


def test_files_are_in_the_add_ons_folder():
    done = translate(broker_ca_file="ca.pem", broker_cert_file="/config/me.pem", broker_key_file="")
    assert json.loads(done.stdout)["mqtt"]["tls"] == {
        "ca_file": "/config/ca.pem",
        "cert_file": "/config/me.pem",
    }


def test_a_bad_list_of_timings_is_explained():
    done = translate(projectors=[HALL | {"timings": "200ms"}])
    assert (done.returncode, done.stderr) == (
        2,
        'Write timings as reply_gap=200ms; reply_timeout=2s, not "200ms".\n',
    )


def test_the_folder_is_a_repository_that_builds_or_names_an_image(tmp_path):
    (tmp_path / "store").mkdir()
    assert assemble(tmp_path / "store").stdout == f"{tmp_path}/store\n"
    assert read(tmp_path / "store/repository.yaml")["name"]
    assert "image" not in read(tmp_path / "store/config.yaml")
    assert "@" not in (tmp_path / "store/Dockerfile").read_text()

    (tmp_path / "store/.git").mkdir()
    assert assemble("--image", "localhost:5000/home/add-on", tmp_path / "store").returncode == 0
    assert read(tmp_path / "store/config.yaml")["image"] == "localhost:5000/home/add-on"
    assert sorted(path.name for path in (tmp_path / "store").iterdir()) == [
        ".git",
        "DOCS.md",
        "config.yaml",
        "repository.yaml",
        "translations",
    ]


@pytest.mark.parametrize("name", ["", "bare", "home/Capital", "home/tagged:1", 'a/b" c'])
def test_an_image_name_that_the_supervisor_would_refuse_is_explained(tmp_path, name):
    done = assemble("--image", name, tmp_path)
    assert (done.returncode, "is no image name" in done.stderr) == (1, True)


def test_it_leaves_a_folder_of_other_files_alone(tmp_path):
    (tmp_path / "config.yaml").write_text("slug: another\n")
    assert assemble(tmp_path).returncode == 1
    assert [path.name for path in tmp_path.iterdir()] == ["config.yaml"]
