import contextlib

import pytest
from harness.empty_home import EmptyHome
from harness.house import House
from harness.process import run
from harness.room import Room
from harness.world import World


@pytest.fixture(scope="module")
def whole_house(tmp_path_factory):
    """Each file has a house of its own, so that the files can run side by side, in any order."""
    with World(tmp_path_factory.mktemp("house")) as world:
        yield House(world)


@contextlib.contextmanager
def clean_log(place):
    """Fails a test that leaves a warning or an error in Home Assistant's log."""
    place.expected_complaints = ()
    before = len(place.hass.complaints())
    yield place
    new = place.hass.complaints()[before:]
    unexpected = [
        line for line in new if not any(text in line for text in place.expected_complaints)
    ]
    assert not unexpected, "\n".join(unexpected)


@pytest.fixture
def house(whole_house):
    with clean_log(whole_house):
        yield whole_house


@pytest.fixture(scope="module")
def whole_home(tmp_path_factory):
    with World(tmp_path_factory.mktemp("home")) as world:
        yield EmptyHome(world)


@pytest.fixture
def home(whole_home):
    """A Home Assistant without a player, a blueprint or a dashboard of ours."""
    with clean_log(whole_home):
        yield whole_home
        whole_home.wipe()


@pytest.fixture
def new_bridge(home, tmp_path_factory):
    """Starts a bridge with a projector for each id, without a wait for anything. The device of
    each is removed afterwards."""
    with World(tmp_path_factory.mktemp("bridges")) as world:

        def start(*ids, model="4220", on=True, **entry):
            projectors = {id: world.simulator(model, id, on=on, unthrottled=True) for id in ids}
            entries = [projector.entry(id, **entry) for id, projector in projectors.items()]
            bridge = world.bridge(home.broker, *entries, bridge_id=f"for-{ids[0]}")
            bridge.projectors, bridge.entries = projectors, entries
            world.callback(run, "forget", "--yes", "-c", bridge.file)
            return bridge

        yield start


@pytest.fixture
def hass(house):
    return house.hass


@pytest.fixture
def automate(hass):
    """Installs automations for one test."""
    hass.call("persistent_notification.dismiss_all")
    yield hass.automate
    hass.automate()


@pytest.fixture
def new_room(house, tmp_path):
    with World(tmp_path) as world:
        yield lambda id, **options: Room(house, world, id, **options)
