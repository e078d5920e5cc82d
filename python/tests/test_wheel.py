"""The package as a user gets it: built by pip with no network, and run with no Go."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pytest
from models import CRANE, CRANE_OPTIMUM, ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the environment's layout is that of Unix")
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index"]


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    """Returns a function that runs a program of a new environment, which has only NumPy and the wheel."""
    folder = tmp_path_factory.mktemp("user")
    # By way of the source archive, which shows that to be whole too.
    make_archive = f"import ocpc_build; ocpc_build.build_sdist({str(folder)!r})"
    subprocess.run([sys.executable, "-c", make_archive], cwd=ROOT / "python/backend", check=True)
    (archive,) = folder.glob("*.tar.gz")
    with tarfile.open(archive) as members:
        assert not any(name.endswith(".pyc") for name in members.getnames())
    subprocess.run([*PIP, "wheel", *OFFLINE, "--no-cache-dir", "--wheel-dir", folder, archive], check=True)
    (wheel,) = folder.glob("*.whl")
    assert "-any" not in wheel.name

    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "env"], check=True)
    programs = folder / "env/bin"
    subprocess.run([*PIP[:3], "--python", programs / "python", *PIP[3:], "install", *OFFLINE, wheel], check=True)
    (packages,) = folder.glob("env/lib/python*/site-packages")
    assert (packages / "ocpc/py.typed").exists()
    for part in Path(np.__file__).parents[1].glob("numpy*"):
        (packages / part.name).symlink_to(part)
    shutil.copy(CRANE, folder)

    def run(program, *arguments):
        done = subprocess.run(
            [programs / program, *arguments],
            cwd=folder,
            env={"PATH": "", "TMPDIR": folder},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_the_package_and_the_command_work(user):
    script = "import ocpc; r = ocpc.load('crane.ocp').solve(); r.plot('crane.png'); print(r.objective)"
    assert float(user("python", "-c", script)) == pytest.approx(CRANE_OPTIMUM)
    assert "27.0907" in user("ocpc", "solve", "crane.ocp")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/tutorial.md"])
def test_the_manuals_python_runs(user, page):
    script = []
    for language, title, text in re.findall(
        r'(?ms)^```(\w+)(?: title="([^"]*)")?\n(.*?)^```$', (ROOT / page).read_text()
    ):
        if title:
            script.append(f"open({title!r}, 'w').write({text!r})")
        elif language == "python":
            script.append(text)
    assert any("ocpc.load" in part for part in script)
    user("python", "-c", "\n".join(script))


def test_building_without_go_says_what_to_do(tmp_path):
    done = subprocess.run(
        [*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT],
        env=os.environ | {"PATH": ""},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode != 0
    assert "needs Go" in done.stderr + done.stdout
