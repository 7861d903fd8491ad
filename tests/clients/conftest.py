import pytest
from harness.house import House
from harness.room import Room
from harness.world import World


@pytest.fixture(scope="module")
def whole_house(tmp_path_factory):
    """Each file has a house of its own, so that the files can run side by side, in any order."""
    with World(tmp_path_factory.mktemp("house")) as world:
        yield House(world)


@pytest.fixture
def house(whole_house):
    """Fails a test that leaves a warning or an error in Home Assistant's log."""
    whole_house.expected_complaints = ()
    before = len(whole_house.hass.complaints())
    yield whole_house
    new = whole_house.hass.complaints()[before:]
    unexpected = [
        line for line in new if not any(text in line for text in whole_house.expected_complaints)
    ]
    assert not unexpected, "\n".join(unexpected)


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
