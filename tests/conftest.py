import subprocess

import pytest
from harness.certificates import make_certificates
from harness.process import ROOT
from harness.terminal import Terminal
from harness.world import World


def pytest_collection_modifyitems(items):
    """A long test that started last would keep the whole run waiting."""
    items.sort(key=lambda item: item.get_closest_marker("long") is None)


@pytest.fixture(autouse=True)
def leak_check(request, monkeypatch):
    """Under ASan, only a test that breaks a connection is let off what Paho C leaks."""
    if request.node.get_closest_marker("breaks_connection"):
        suppressions = ROOT / "tests/e2e/lsan-suppressions.txt"
        monkeypatch.setenv("LSAN_OPTIONS", f"suppressions='{suppressions}':print_suppressions=0")


@pytest.fixture(autouse=True)
def own_state_home(tmp_path, monkeypatch):
    """No test leaves a store in the home folder of whoever runs it."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def world(tmp_path):
    with World(tmp_path) as parts:
        yield parts


@pytest.fixture
def broker(world):
    return world.broker()


@pytest.fixture
def mqtt(world, broker):
    return world.listener(broker)


@pytest.fixture
def terminal(world):
    return world.adopt(Terminal(world.folder))


@pytest.fixture
def projector(world):
    """A 7700FullHD that is on."""
    return world.simulator()


@pytest.fixture
def start_bridge(world, broker, mqtt):
    """Starts a bridge, and waits until it has announced itself and its projectors answer."""

    def start(*projectors, bridge_id="pi", **sections):
        availabilities = [
            f"projector/{name}/availability"
            for name in [f"bridge/{bridge_id}", *(entry["id"] for entry in projectors)]
        ]
        bridge = world.bridge(broker, *projectors, bridge_id=bridge_id, **sections)
        bridge.wait_for_log("Connected")
        for topic in availabilities:
            mqtt.wait_for(topic, "online")
        return bridge

    return start


@pytest.fixture
def bridge(start_bridge, projector, mqtt):
    """A bridge for `projector` that has read every setting."""
    started = start_bridge(projector.entry())
    mqtt.wait_for("projector/cinema/state/pip_size", "Small")
    mqtt.wait_for_json("projector/cinema/info", lambda info: info["firmware"])
    return started


@pytest.fixture
def preload(tmp_path):
    """Compiles a C file of tests/e2e, and returns the environment that loads it into the bridge."""

    def environment(name):
        library = tmp_path / f"{name}.so"
        source = ROOT / f"tests/e2e/{name}.c"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
        return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": "verify_asan_link_order=0"}

    return environment


@pytest.fixture
def hanging_lookup(preload):
    return preload("slow_lookup")


@pytest.fixture
def moved_ports(preload):
    """The environment in which each of these ports, on any host, is another one on loopback."""
    return lambda ports: preload("moved_ports") | {
        f"IN_PLACE_OF_PORT_{fixed}": str(free) for fixed, free in ports.items()
    }


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return make_certificates(tmp_path_factory.mktemp("certificates"))
