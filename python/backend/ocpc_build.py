"""Builds the wheel: the Python package with the ocpc command inside, for the system that GOOS and GOARCH name."""

import base64
import hashlib
import io
import os
import shutil
import stat
import subprocess
import tarfile
import tempfile
import tomllib
import zipfile
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
STEM = f"{PROJECT['name']}-{PROJECT['version']}"

# The command is static, so on Linux any C library will do.
PLATFORMS = {
    ("linux", "amd64"): ["manylinux2014_x86_64", "musllinux_1_1_x86_64"],
    ("linux", "arm64"): ["manylinux2014_aarch64", "musllinux_1_1_aarch64"],
    ("linux", "arm"): ["linux_armv7l", "manylinux2014_armv7l"],
    ("darwin", "amd64"): ["macosx_12_0_x86_64"],
    ("darwin", "arm64"): ["macosx_12_0_arm64"],
    ("windows", "amd64"): ["win_amd64"],
    ("windows", "arm64"): ["win_arm64"],
}

# What a source archive needs to build the wheel.
SOURCES = ["*.go", "go.*", "LICENSE", "README.md", "pyproject.toml", "docs/python.md"]
SOURCE_FOLDERS = ["cmd", "codegen", "dsl", "internal", "python", "runtime", "symbolic"]


def _go(*arguments: str) -> str:
    go = shutil.which("go")
    if go is None:
        raise SystemExit(
            "error: building ocpc needs Go 1.26 or later (https://go.dev/dl), and there is no go on the PATH.\n"
            'A wheel needs none: make one with "pip wheel --no-deps ." on a machine that has Go.'
        )
    environment = os.environ | {"CGO_ENABLED": "0", "GOWORK": "off", "GOFLAGS": "-buildvcs=false"}
    done = subprocess.run([go, *arguments], cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"error: go {arguments[0]} failed")
    return done.stdout


def _command() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ocpc"
        _go("build", "-trimpath", "-ldflags=-s -w", "-o", str(path), "./cmd/ocpc")
        return path.read_bytes()


def _fields(*fields: tuple[str, str]) -> bytes:
    return "".join(f"{name}: {value}\n" for name, value in fields).encode()


def _metadata() -> bytes:
    head = _fields(
        ("Metadata-Version", "2.4"),
        ("Name", PROJECT["name"]),
        ("Version", PROJECT["version"]),
        ("Summary", PROJECT["description"]),
        ("License-Expression", PROJECT["license"]),
        ("License-File", "LICENSE"),
        ("Requires-Python", PROJECT["requires-python"]),
        *(("Requires-Dist", requirement) for requirement in PROJECT["dependencies"]),
        ("Description-Content-Type", "text/markdown"),
    )
    return head + b"\n" + (ROOT / str(PROJECT["readme"])).read_bytes()


def _record(files: Mapping[str, bytes], own_name: str) -> bytes:
    lines = []
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        lines.append(f"{name},sha256={digest},{len(content)}\n")
    return "".join([*lines, f"{own_name},,\n"]).encode()


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    system, processor = _go("env", "GOOS", "GOARCH").split()
    platforms = PLATFORMS.get((system, processor))
    if platforms is None:
        raise SystemExit(f"error: there is no wheel for {system}/{processor}")
    command = "ocpc/bin/ocpc" + (".exe" if system == "windows" else "")
    package, info = ROOT / "python/src/ocpc", f"{STEM}.dist-info"
    scripts = "".join(f"{name} = {function}\n" for name, function in PROJECT["scripts"].items())

    files = {f"ocpc/{path.name}": path.read_bytes() for path in sorted([*package.glob("*.py"), package / "py.typed"])}
    files[command] = _command()
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/licenses/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/entry_points.txt"] = f"[console_scripts]\n{scripts}".encode()
    files[f"{info}/WHEEL"] = _fields(
        ("Wheel-Version", "1.0"),
        ("Generator", "ocpc_build"),
        ("Root-Is-Purelib", "false"),
        *(("Tag", f"py3-none-{platform}") for platform in platforms),
    )
    files[f"{info}/RECORD"] = _record(files, f"{info}/RECORD")

    wheel = f"{STEM}-py3-none-{'.'.join(platforms)}.whl"
    with zipfile.ZipFile(Path(wheel_directory) / wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, so that the mode counts
            entry.external_attr = (stat.S_IFREG | (0o755 if name == command else 0o644)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    name, metadata = f"{STEM}.tar.gz", _metadata()
    with tarfile.open(Path(sdist_directory) / name, "w:gz") as archive:
        for path in sorted(path for pattern in SOURCES + SOURCE_FOLDERS for path in ROOT.glob(pattern)):
            archive.add(
                path,
                f"{STEM}/{path.relative_to(ROOT).as_posix()}",
                filter=lambda entry: None if entry.name.endswith("__pycache__") else entry,
            )
        entry = tarfile.TarInfo(f"{STEM}/PKG-INFO")
        entry.size = len(metadata)
        archive.addfile(entry, io.BytesIO(metadata))
    return name
