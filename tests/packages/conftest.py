import os
import shutil
import subprocess
from types import SimpleNamespace

import pytest
from harness.process import ROOT, free_port


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """What scripts/release makes of the packages, for a registry on a port of this machine."""
    folder, port = tmp_path_factory.mktemp("release"), free_port()
    image = f"127.0.0.1:{port}/home/projector-bridge"
    subprocess.run(
        [ROOT / "scripts/release", "--packages", os.environ["PACKAGES"], folder],
        env=os.environ | {"IMAGE": image},
        check=True,
    )
    yield SimpleNamespace(folder=folder, image=image, port=port)
    shutil.rmtree(folder)
