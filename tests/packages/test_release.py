"""scripts/release, and scripts/publish against a real registry and Git, with a stand-in for gh."""

import base64
import json
import os
import shutil
import ssl
import subprocess
import urllib.request

import pytest
import yaml
from harness.debian_root import Root
from harness.packages import TARGETS, VERSION, package
from harness.process import ROOT, is_listening, wait_until

USER, PASSWORD = "publisher", "a #1 $x"
GH = """#!/bin/sh
echo "$*" >>"$0.log"
case $2 in
  view) test -e "$0.created" ;;
  create) touch "$0.created" ;;
esac
"""


def git(folder, *arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    return subprocess.check_output(["git", "-C", folder, *identity, *arguments], text=True)


@pytest.fixture
def registry(world, release):
    """Starts one that wants a login, and returns a function that reads from it."""
    root = Root(os.environ["REGISTRY_ROOT"], world.folder / "registry")
    world.callback(root.remove)
    root.shell(f"htpasswd -cbB /srv/passwords {USER} '{PASSWORD}'")
    certificate, key = world.folder / "registry.pem", root / "/srv/key.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split(), "-out", certificate, "-keyout", key], check=True)
    shutil.copy(certificate, root / "/srv/certificate.pem")
    settings = {
        "version": 0.1,
        "storage": {"filesystem": {"rootdirectory": "/srv/images"}},
        "http": {
            "addr": f"127.0.0.1:{release.port}",
            "tls": {"certificate": "/srv/certificate.pem", "key": "/srv/key.pem"},
        },
        "auth": {"htpasswd": {"realm": "test", "path": "/srv/passwords"}},
    }
    (root / "/srv/registry.yaml").write_text(yaml.safe_dump(settings))
    server = root.start(world, "docker-registry", "serve", "/srv/registry.yaml")
    wait_until(lambda: is_listening(release.port), lambda: server.log)

    def read(image, path):
        kinds = [f"application/vnd.docker.distribution.manifest{k}.v2+json" for k in ("", ".list")]
        login = base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()
        host, name = image.split("/", 1)
        request = urllib.request.Request(
            f"https://{host}/v2/{name}/{path}",
            headers={"Accept": ",".join(kinds), "Authorization": f"Basic {login}"},
        )
        trust = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=certificate))
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), trust)
        with opener.open(request) as answer:
            return json.load(answer)

    return read


@pytest.fixture
def publish(tmp_path, release):
    """Runs the script in a repository of its own, whose origin is a folder."""
    clone = tmp_path / "clone"
    shutil.copytree(ROOT / "scripts", clone / "scripts")
    git(tmp_path, "init", "--quiet", "--bare", "origin")
    git(clone, "init", "--quiet")
    git(clone, "add", ".")
    git(clone, "commit", "--quiet", "-m", "Start")
    git(clone, "remote", "add", "origin", tmp_path / "origin")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/gh").write_text(GH)
    (tmp_path / "bin/gh").chmod(0o755)

    def run(tag=f"v{VERSION}", password=PASSWORD, folder=release.folder):
        variables = {
            "PATH": f"{tmp_path}/bin:{os.environ['PATH']}",
            "SSL_CERT_FILE": str(tmp_path / "registry.pem"),
            "REGISTRY_USER": USER,
            "REGISTRY_PASSWORD": password,
        }
        return subprocess.run(
            [clone / "scripts/publish", tag, folder],
            env=os.environ | variables,
            capture_output=True,
            text=True,
        )

    return run


def test_the_checksums_cover_every_download(release):
    downloads = release.folder / "downloads"
    checked = subprocess.check_output(["sha256sum", "-c", "SHA256SUMS"], cwd=downloads, text=True)
    names = [package(*target).name for target in TARGETS]
    assert sorted(checked.splitlines()) == sorted(
        f"{name}: OK" for name in [*names, "compose.yaml", "projector-bridge.yaml"]
    )
    service = yaml.safe_load((downloads / "compose.yaml").read_text())["services"]
    assert service["projector-bridge"]["image"] == f"{release.image}:{VERSION}"
    assert "build" not in service["projector-bridge"]


@pytest.mark.parametrize(
    ("archive", "machine"),
    [
        ("runtime-amd64", 62),
        ("runtime-arm64", 183),
        ("runtime-arm", 40),
        ("add-on-amd64", 62),
        ("add-on-arm64", 183),
    ],
)
def test_each_image_holds_programs_for_its_own_processor(release, archive, machine):
    tools = ["bash", "curl", "jq"] if archive.startswith("add-on") else []
    for program in "projector-bridge", "busybox", *tools:
        elf = subprocess.check_output(
            ["tar", "-xOf", release.folder / f"image/{archive}.tar", f"./usr/bin/{program}"]
        )
        assert elf[18] == machine


def test_it_publishes_images_add_on_and_downloads_and_can_run_again(
    release, registry, publish, tmp_path
):
    def platforms(image, tag):
        found = {}
        for entry in registry(image, f"manifests/{tag}")["manifests"]:
            digest = registry(image, f"manifests/{entry['digest']}")["config"]["digest"]
            name = entry["platform"]["architecture"] + entry["platform"].get("variant", "")
            found[name.removesuffix("v8")] = registry(image, f"blobs/{digest}")
        return found

    for _ in range(2):
        done = publish()
        assert done.returncode == 0, done.stderr
    for tag in VERSION, "latest":
        images = platforms(release.image, tag)
        assert sorted(images) == ["amd64", "arm64", "armv7"]
        assert len({image["rootfs"]["diff_ids"][0] for image in images.values()}) == 3

    git(tmp_path, "clone", "--quiet", "--branch", "add-on", "origin", "store")
    assert git(tmp_path / "store", "log", "--format=%s") == f"Release {VERSION}\n"
    assert git(tmp_path / "store", "ls-files").split() == [
        "DOCS.md",
        "config.yaml",
        "repository.yaml",
        "translations/en.yaml",
    ]
    manifest = yaml.safe_load((tmp_path / "store/config.yaml").read_text())
    images = platforms(manifest["image"], manifest["version"])
    assert {name: image["config"]["Labels"]["io.hass.arch"] for name, image in images.items()} == {
        "amd64": "amd64",
        "arm64": "aarch64",
    }
    assert git(tmp_path / "clone", "status", "--porcelain") == ""

    calls = [line.split() for line in (tmp_path / "bin/gh.log").read_text().splitlines()]
    assert [call[1] for call in calls] == ["view", "create", "upload", "view", "upload"]
    assert sorted(calls[-1][4:]) == sorted(map(str, (release.folder / "downloads").iterdir()))


def test_a_wrong_tag_or_login_publishes_nothing(registry, publish, tmp_path):
    wrong_tag, wrong_login = publish(tag="v9.9.9"), publish(password="wrong")
    assert (wrong_tag.returncode, "the tag is v9.9.9" in wrong_tag.stderr) == (1, True)
    assert (wrong_login.returncode != 0, "authentic" in wrong_login.stderr) == (True, True)
    assert git(tmp_path / "origin", "branch") == ""
    assert not (tmp_path / "bin/gh.log").exists()
