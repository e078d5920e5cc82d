import os
import shutil
import subprocess
import sys
import tempfile
import uuid
import webbrowser
from pathlib import Path

from ocpc._child import find_command
from ocpc._errors import OptionError


def in_notebook() -> bool:
    return "ipykernel" in sys.modules or "marimo" in sys.modules


def _has_screen() -> bool:
    """Without one, webbrowser might start a browser in the terminal, and wait for it."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))


def write_whole(path: Path, content: bytes) -> None:
    """Replaces a file all at once, or leaves the earlier one as it is."""
    if path.exists() and not path.is_file():
        path.write_bytes(content)
        return
    path = path.resolve()
    beside = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        beside.write_bytes(content)
        if path.exists():
            shutil.copymode(path, beside)
        beside.replace(path)
    except OSError as cause:
        raise OSError(cause.errno, cause.strerror, str(path)) from None
    finally:
        beside.unlink(missing_ok=True)


class Figure:
    """A result's plot, which ocpc draws. Notebooks show it."""

    __module__ = "ocpc"

    def __init__(self, result: bytes, panels: list[str], convergence: bool) -> None:
        self._result = result
        self._flags = ["--panels=" + ",".join(panels)] * bool(panels) + ["--no-convergence"] * (not convergence)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes SVG, PNG or PDF, as the extension says."""
        command = [find_command(), "plot", "-", f"--output={os.fspath(path)}", *self._flags]
        done = subprocess.run(command, input=self._result, capture_output=True, check=False)
        if done.returncode != 0:
            raise OptionError(done.stderr.decode(errors="replace").strip().removeprefix("error: "))

    def svg(self) -> str:
        """The figure as SVG text."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := Path(folder) / "plot.svg")
            return path.read_text(encoding="utf-8")

    def show(self) -> None:
        """Opens the figure in a browser or, if there is none, says where its file is."""
        picture = self.svg()
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix="ocpc-", suffix=".svg", delete=False) as file:
            file.write(picture)
        if not (_has_screen() and webbrowser.open(Path(file.name).as_uri())):
            print(f"the plot is in {file.name}", file=sys.stderr)

    def _repr_svg_(self) -> str:
        return self.svg()
