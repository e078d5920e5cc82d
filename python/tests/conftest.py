import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from models import REACH, ROOT

import ocpc


@pytest.fixture(scope="session", autouse=True)
def program(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Builds the command from this checkout, unless OCPC_PROGRAM names one."""
    folder = tmp_path_factory.mktemp("program")
    path = Path(os.environ.get("OCPC_PROGRAM") or folder / "ocpc.exe")
    if not path.exists():
        subprocess.run(["go", "build", "-o", path, "./cmd/ocpc"], cwd=ROOT, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OCPC_PROGRAM", str(path))
        patch.setenv("OCPC_CACHE", os.environ.get("OCPC_CACHE") or str(folder / "cache"))
        yield path


@pytest.fixture
def reach() -> Iterator[ocpc.Model]:
    with ocpc.loads(REACH) as model:
        yield model
