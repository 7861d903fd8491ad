"""`home-assistant install` and `remove`: what they make, repair and leave alone."""

import json
import shutil

import pytest
import yaml
from harness.empty_home import DASHBOARD
from harness.home_assistant import from_blueprint
from harness.process import ROOT, run, wait_until
from harness.relays import Relay

BLUEPRINTS = sorted(path.name for path in (ROOT / "packaging/blueprints").iterdir())
NOTHING = {"players": [], "entries": [], "views": None, "blueprints": {}, "automations": []}
READS = (
    *("auth", "get_", "search/", "GET ", "blueprint/list", "blueprint/substitute"),
    *("config/entity_registry/list", "config/entity_registry/get", "lovelace/dashboards/list"),
    "homeassistant/expose_entity/list",
)


@pytest.fixture
def relay(home, world):
    return world.adopt(Relay(home.hass))


def writes(relay):
    """A form that is opened and closed again changes nothing. One that is sent does."""
    forms = "/api/config/config_entries/options/flow"
    return [
        request
        for request in relay.requests
        if request not in ("lovelace/config", f"POST {forms}")
        and not request.startswith((*READS, f"DELETE {forms}/"))
    ]


def lines_with(text, output):
    return [line for line in output.splitlines() if text in line]


def rename(home, entity_id, new_entity_id):
    home.hass.ask("config/entity_registry/update", entity_id=entity_id, new_entity_id=new_entity_id)


def test_it_adds_everything_once_and_remove_takes_it_away(home, new_bridge, relay):
    bridge = new_bridge("first", name="First one")
    planned = home.install(bridge, "--dry-run", url=relay.url)
    assert (writes(relay), home.contents()) == ([], NOTHING)

    output = home.install(bridge)
    assert f"{home.hass.url}/{DASHBOARD}\n" in output
    assert f"as {home.player('first')}." in output
    assert len(lines_with("Would add", planned)) == len(lines_with("Added", output)) == 5
    assert sorted(home.blueprint_files()) == BLUEPRINTS
    assert home.dashboard()["show_in_sidebar"]
    assert [view["title"] for view in home.views()] == ["First one"]
    assert home.automations() == []

    # After a reload, the blueprints come from their files, and no longer from memory.
    home.hass.call("automation.reload")
    for flags in (), ("--force",):
        assert "nothing to change" in home.install(bridge, *flags, url=relay.url)
    assert len(lines_with("Would remove", home.remove(bridge, "--dry-run", url=relay.url))) == 5
    assert writes(relay) == []

    assert len(lines_with("Removed", home.remove(bridge))) == 5
    assert home.contents() == NOTHING
    assert home.hass.entity("switch.first_power")["state"] == "on"
    assert home.remove(bridge) == "There is nothing to remove.\n"


def test_a_second_run_follows_new_entity_ids(home, new_bridge):
    bridge = new_bridge("renamed")
    home.install(bridge)
    rename(home, home.player("renamed"), "media_player.beamer")
    for key, entry in home.hass.registry("renamed").items():
        domain = entry["entity_id"].split(".")[0]
        rename(home, entry["entity_id"], f"{domain}.beamer_{key.replace('-', '_')}")

    assert len(lines_with("Updated", home.install(bridge))) == 2
    assert ".renamed_" not in json.dumps(home.contents())
    home.hass.wait_for("media_player.beamer", "on")
    home.hass.call("media_player.volume_set", "media_player.beamer", volume_level=0.1)
    bridge.projectors["renamed"].wait_for("volume", 2)


def test_it_leaves_out_what_the_owner_has_disabled(home, new_bridge):
    bridge = new_bridge("sparse")
    home.install(bridge)

    def disable(entity_id):
        home.hass.ask("config/entity_registry/update", entity_id=entity_id, disabled_by="user")

    for entity in "switch.sparse_mute", "sensor.sparse_status", "sensor.sparse_off_at":
        disable(entity)
    home.install(bridge)
    contents = json.dumps(home.contents())
    assert [
        text for text in ("sparse_mute", "sparse_status", "sparse_off_at", '""') if text in contents
    ] == []
    disable("switch.sparse_power")
    assert "Enable switch.sparse_power" in home.install(bridge, status=1)


def test_a_second_run_follows_the_configuration(home, new_bridge):
    bridge = new_bridge("stays", "goes", "comes")
    stays, goes, comes = bridge.entries
    bridge.wait_for_log("Connected")
    bridge.reload(projectors=[stays, goes])
    home.install(bridge)
    player = home.player("stays")
    before = home.views()[1]

    bridge.reload(wait=False, projectors=[stays | {"model": "1609WX", "name": "New name"}, comes])
    output = home.install(bridge)
    assert len(lines_with("Removed", output)) == len(lines_with(" goes", output)) == 2
    assert [view["title"] for view in home.views()] == ["All projectors", "New name", "comes"]
    assert home.views()[1]["sections"] != before["sections"]
    assert [entry["entity_id"] for entry in home.players()] == [player, home.player("comes")]
    home.hass.wait_for_attribute(player, "friendly_name", "New name")
    home.hass.wait_for_attribute(
        player, "source_list", home.hass.entity("select.stays_source")["attributes"]["options"]
    )


@pytest.mark.parametrize("action", ["install", "remove"])
def test_a_run_that_is_cut_off_after_any_change_is_finished_by_the_next(
    home, new_bridge, relay, action
):
    bridge = new_bridge(f"cut-{action}")
    home.install(bridge, url=relay.url if action == "install" else None)
    whole = home.contents()
    home.remove(bridge, url=relay.url if action == "remove" else None)
    changes = len(writes(relay))
    assert changes > 3
    for last in range(1, changes + 1):
        relay.requests.clear()
        relay.cuts = lambda _, last=last: len(writes(relay)) == last
        if action == "install":
            assert "closed the connection" in home.install(bridge, url=relay.url, status=1)
        assert "Left" not in home.install(bridge)
        assert home.contents() == whole, relay.requests[-1]
        entry = home.hass.ask("config/entity_registry/get", entity_id=home.player(f"cut-{action}"))
        assert entry["aliases"] == [None, "projector"]
        if action == "remove":
            assert "closed the connection" in home.remove(bridge, url=relay.url, status=1)
        home.remove(bridge)
        assert home.contents() == NOTHING, relay.requests[-1]


def test_it_keeps_the_owners_edits_until_it_is_forced(home, new_bridge):
    bridge = new_bridge("edited")
    home.install(bridge)
    (player,), (view,) = home.players(), home.views()
    home.edit_player(player, turn_on=[{"delay": 1}, *home.options_of(player)["turn_on"]])
    own_view = {"title": "Mine", "cards": [{"type": "markdown", "content": "1.50 ✓"}]}
    home.save_views([own_view, view | {"max_columns": 2}])
    for name, old, new in [
        ("smart_plug.yaml", "max: 240", "max: 999"),
        ("needs_attention.yaml", "is too hot. Check", "is boiling. Check"),
    ]:
        # Home Assistant is not told, so it still has the old text in memory.
        file = home.hass.blueprints / "projector-bridge" / name
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))
    rename(home, "switch.edited_power", "switch.edited_mains")
    edited = home.contents()

    output = home.remove(bridge)
    assert len(lines_with("which you have edited", output)) == 4
    assert len(lines_with("which you have edited", home.install(bridge))) == 4
    assert home.contents() == edited

    assert len(lines_with("Updated", home.install(bridge, "--force"))) == 4
    assert "switch.edited_power" not in json.dumps(home.contents())
    assert "The dashboard stays" in home.remove(bridge)
    assert home.contents() == NOTHING | {"views": [own_view]}


def test_the_owners_name_for_the_player_outlasts_a_repair_and_holds_up_its_removal(
    home, new_bridge
):
    bridge = new_bridge("named")
    home.install(bridge)
    player = home.player("named")
    home.hass.ask("config/entity_registry/update", entity_id=player, aliases=["big screen"])
    rename(home, "switch.named_power", "switch.named_mains")
    assert "Updated the media player" in home.install(bridge)
    assert "Left the media player" in home.remove(bridge)
    assert home.hass.ask("config/entity_registry/get", entity_id=player)["aliases"] == [
        "big screen"
    ]
    home.remove(bridge, "--force")
    assert home.contents() == NOTHING


def test_what_the_owner_made_is_neither_replaced_nor_ever_removed(home, new_bridge):
    bridge, hass = new_bridge("own"), home.hass
    folder = hass.blueprints / "projector-bridge"
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "tests/clients/data/blueprints-0.2/power_off_at_night.yaml", folder)
    shutil.copy(ROOT / "packaging/blueprints/smart_plug.yaml", folder)
    (folder / "needs_attention.yaml").write_text("blueprint: {name: Broken}\n")
    hass.ask("lovelace/dashboards/create", url_path=DASHBOARD, title="Mine")
    home.save_views(yaml.safe_load(run("export", "dashboard", "-c", bridge.file).stdout)["views"])
    device = wait_until(lambda: hass.device("own"), "the device")
    flow = "config/config_entries/flow"
    flow += "/" + hass.rest(flow, {"handler": "template"})["flow_id"]
    hass.rest(flow, {"next_step_id": "media_player"})
    hass.rest(flow, {"name": "Mine", "state": "{{ 'on' }}", "device_id": device["id"]})
    own = home.contents()

    output = home.install(bridge)
    assert len(lines_with("which you made yourself", output)) == 2
    assert "is your own" in output and "address" not in output
    assert lines_with("Removed", home.remove(bridge, "--force")) == []
    assert home.contents() == own

    home.install(bridge, "--force")
    assert "too_hot" in home.blueprint_files()["needs_attention.yaml"]
    assert "turn_on" in home.options_of(*home.players())
    assert len(home.views()) == 1


def test_a_player_returns_to_a_device_that_was_deleted(home, new_bridge):
    # Home Assistant says so for each entity of any device that is deleted.
    home.expected_complaints = ("No device components to cleanup",)
    bridge = new_bridge("deleted")
    home.install(bridge)
    home.hass.ask("config/device_registry/remove", device_id=home.hass.device("deleted")["id"])
    assert [entry["device_id"] for entry in home.players()] == [None]
    assert "Updated the media player" in home.install(bridge)
    home.hass.wait_for(home.player("deleted"), "on")


def test_a_forgotten_device_goes_with_its_player(home, new_bridge):
    bridge = new_bridge("forgotten")
    home.install(bridge)
    assert run("forget", "--yes", "-c", bridge.file).returncode == 0
    wait_until(lambda: not home.hass.registry("forgotten"), "its entities to go")
    assert home.hass.device("forgotten")
    home.remove(bridge)
    assert home.hass.device("forgotten") is None


def test_any_setting_of_the_owners_holds_up_a_removal(home, new_bridge):
    bridge, hass = new_bridge("labelled"), home.hass
    label = hass.ask("config/label_registry/create", name="Film")["label_id"]
    for setting in [
        {"name": "Mine"},
        {"icon": "mdi:sofa"},
        {"labels": [label]},
        {"categories": {"helpers": "film"}},
        {"hidden_by": "user"},
    ]:
        home.install(bridge)
        hass.ask("config/entity_registry/update", entity_id=home.player("labelled"), **setting)
        assert len(lines_with("which you have edited", home.remove(bridge))) == 1, setting
        home.remove(bridge, "--force")
        assert home.contents() == NOTHING


def test_a_disabled_automation_keeps_its_blueprint(home, new_bridge):
    bridge, hass = new_bridge("dormant"), home.hass
    home.install(bridge)
    own = from_blueprint("needs_attention", "dormant", projector=hass.device("dormant")["id"])
    (hass.home / "automations.yaml").write_text(yaml.safe_dump([own | {"id": "my lamp? #1"}]))
    hass.call("automation.reload")
    hass.ask("config/entity_registry/update", entity_id="automation.dormant", disabled_by="user")
    wait_until(lambda: not hass.entity("automation.dormant")["state"], "it to be unloaded")
    assert "which an automation" in home.remove(bridge)
    assert list(home.blueprint_files()) == ["needs_attention.yaml"]


def test_a_deleted_view_comes_back_beside_its_copy_on_a_renamed_dashboard(home, new_bridge):
    bridge = new_bridge("copied")
    home.install(bridge)
    (view,) = home.views()
    copy = view | {"title": "Kids", "path": "kids"}
    home.save_views([copy])
    home.hass.ask("lovelace/dashboards/update", dashboard_id=home.dashboard()["id"], title="Films")
    assert "Added the dashboard view" in home.install(bridge)
    assert home.views() == [copy, view]
    home.remove(bridge, "--force")
    assert (home.dashboard()["title"], home.views()) == ("Films", [copy])


def test_two_bridges_share_the_dashboard_and_the_blueprints(home, new_bridge):
    up, down = new_bridge("upstairs"), new_bridge("downstairs")
    home.install(up)
    home.install(down)
    assert "nothing to change" in home.install(up)
    home.remove(up)
    assert [view["title"] for view in home.views()] == ["downstairs"]
    assert home.players() == home.players("downstairs") != []
    assert sorted(home.blueprint_files()) == BLUEPRINTS
    home.remove(down)
    assert home.contents() == NOTHING


def test_a_pasted_player_is_noticed_and_hands_over_its_entity_id(home, new_bridge, relay):
    bridge, hass = new_bridge("pasted", name="Old faithful"), home.hass
    # The history under that id stays, and the new player has none to bring along.
    home.expected_complaints = ("Cannot migrate history",)
    player = "media_player.old_faithful"
    with hass.configured_with(run("export", "media-player", "-c", bridge.file).stdout):
        hass.wait_for(player, "on")
        hass.ask("config/entity_registry/update", entity_id=player, aliases=[None, "telly"])
        assert "delete the pasted one from configuration.yaml" in home.install(bridge)
        assert home.players() == []
        hass.say("set the old faithful volume to 10 percent")
        bridge.projectors["pasted"].wait_for("volume", 2)

        hass.ask(
            "config/entity_registry/update",
            entity_id=player,
            hidden_by="user",
            name="Beamer",
            area_id="kitchen",
        )
        expose = {"type": "homeassistant/expose_entity", "entity_ids": [player]}
        hass.ask(**expose, assistants=["conversation"], should_expose=False)
        hass.ask(**expose, assistants=["cloud.alexa"], should_expose=True)
        old = hass.ask("config/entity_registry/get", entity_id=player)

    # After this request, no entity has the old id any more.
    relay.cuts = lambda request: request == "config/entity_registry/remove"
    home.install(bridge, url=relay.url, status=1)
    assert f"Added the media player of pasted as {player}." in home.install(bridge)
    assert home.player("pasted") == player
    assert "media-player" not in hass.registry("pasted")
    hass.wait_for(player, "on")
    new = hass.ask("config/entity_registry/get", entity_id=player)
    assert (new["hidden_by"], new["options"]) == (old["hidden_by"], old["options"])
    assert new["aliases"] == [None, "telly", "Beamer", "projector"]
    assert hass.device("pasted")["area_id"] == "kitchen"
    hass.ask(**expose, assistants=["conversation"], should_expose=True)
    hass.say("set the telly volume to 20 percent")
    bridge.projectors["pasted"].wait_for("volume", 4)


def test_a_dashboard_in_yaml_mode_is_left_even_with_force(home, new_bridge):
    bridge, hass = new_bridge("filed"), home.hass
    (hass.home / "mine.yaml").write_text("views: []")
    own = {DASHBOARD: {"mode": "yaml", "title": "Mine", "filename": "mine.yaml"}}
    with hass.configured_with(yaml.safe_dump({"lovelace": {"dashboards": own}})):
        assert "export dashboard" in home.install(bridge, "--force")
        assert len(lines_with("Removed", home.remove(bridge))) == 3


def test_a_projector_that_is_not_discovered_costs_the_others_nothing(home, new_bridge, world):
    bridge = new_bridge("present", model="generic")
    absent = {"id": "absent", "model": "4220", "port": "/dev/absent"}
    alone = world.configure(home.broker, absent)
    output = home.command("install", alone, "--wait", "1s", status=1)
    for advice in "not discovered absent", "MQTT integration", "same broker", home.broker.url:
        assert advice in output
    assert home.contents() == NOTHING

    home.install(bridge)
    home.wipe()
    both = world.configure(home.broker, absent, *bridge.entries)
    assert "not discovered absent." in home.command("install", both, "--wait", "1s", status=1)
    assert [view["title"] for view in home.views()] == ["present"]

    # The bridge still runs with the old model.
    before = home.contents()
    changed = world.configure(home.broker, bridge.entries[0] | {"model": "7700FullHD"})
    assert "reload the bridge" in home.command("install", changed, "--wait", "1s", status=1)
    assert home.contents() == before


@pytest.mark.parametrize(
    "version, export",
    [("2026.10.4", 'media-player"'), ("2026.8.3", 'media-player --device-class tv"')],
)
def test_an_older_home_assistant_gets_all_but_the_player(home, new_bridge, relay, version, export):
    bridge, relay.version = new_bridge(f"v{version.replace('.', '-')}"), version
    assert f"projector-bridge export {export}" in home.install(bridge, url=relay.url)
    assert [name for name, content in home.contents().items() if not content] == [
        "players",
        "entries",
        "automations",
    ]


def test_https_is_verified_with_a_private_authority(home, new_bridge, world, certificates):
    bridge = new_bridge("secure")
    url = world.adopt(Relay(home.hass, certificates / "good")).url
    assert "--ca-file" in home.install(bridge, url=url, status=1)
    output = home.install(bridge, "--ca-file", certificates / "ca.pem", url=f"{url}/home/overview")
    assert f"is {url}/{DASHBOARD}" in output
    assert len(home.players("secure")) == 1


def test_a_wrong_token_and_a_guests_are_each_explained(home, world):
    home.expected_complaints = ("invalid authentication",)
    file = world.configure(home.broker)
    for token, cause in [
        (home.token[:-2], "does not accept the token"),
        (home.hass.token_of_a_guest(), "no administrator"),
    ]:
        for action in "install", "remove":
            flags = "-c", file, "--url", home.hass.url, "--token-file", "-"
            done = run("home-assistant", action, *flags, input=token)
            assert (done.returncode, cause in done.stderr) == (1, True), done.stderr
            assert token not in done.stdout + done.stderr
    assert home.contents() == NOTHING
