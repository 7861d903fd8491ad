"""Buildah, with a store of its own that starts empty. It never pulls a base image."""

import contextlib
import json
import os
import subprocess

from harness.debian_root import Root


class Builder(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.callback(subprocess.run, ["rm", "-rf", "--one-file-system", folder], check=True)

    def run(self, command, *arguments):
        store = ["--root", self.folder / "store", "--runroot", self.folder / "run"]
        options = ["--pull-never"] if command in ("build", "from") else []
        done = subprocess.run(
            ["buildah", *store, "--storage-driver", "vfs", command, *options, *arguments],
            env=os.environ | {"BUILDAH_ISOLATION": "chroot", "BUILDAH_FORMAT": "docker"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout.strip()

    def import_root(self, root, name):
        container = self.run("from", "scratch")
        self.run("add", container, root, "/")
        self.run("commit", "--rm", container, name)

    def unpack(self, name):
        """Returns the image's files as a root, with its user and start command."""
        root = Root(self.run("mount", self.run("from", name)), self.folder / name.split("/")[-1])
        root.path.chmod(0o755)
        settings = json.loads(self.run("inspect", "--type", "image", name))["OCIv1"]["config"]
        root.user = settings.get("User", "root")
        root.start_command = {"ENTRYPOINT": settings["Entrypoint"], "CMD": settings.get("Cmd", [])}
        return root
