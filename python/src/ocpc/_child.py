"""The process that holds a solver."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import weakref
from pathlib import Path
from typing import IO

from ocpc import _wire
from ocpc._errors import Error

_CANCEL = _wire.request(_wire.Operation.CANCEL)
_PIPE_SIZE = 1 << 16


def find_command() -> str:
    """Returns the ocpc that the package carries, unless OCPC_PROGRAM names another."""
    own = Path(__file__).parent / "bin" / ("ocpc.exe" if sys.platform == "win32" else "ocpc")
    path = os.environ.get("OCPC_PROGRAM") or str(own)
    if not Path(path).is_file():
        raise Error(f"there is no {path}; install the package with pip, or set OCPC_PROGRAM to the ocpc command")
    return path


class _Exchange:
    """A request and its reply, which can be taken up again after a KeyboardInterrupt at any point.

    Python may raise that as soon as a call returns, before its result is stored. So each read and
    write is made by list.extend, which stores the result with no Python code in between.
    """

    def __init__(self, request: bytes) -> None:
        self.request = self.outgoing = request
        self.written: list[int] = []
        self.read: list[bytes] = []

    def finish(self, sink: int, source: int) -> bytes:
        while (done := sum(self.written)) < len(self.outgoing):
            self.written.extend(map(os.write, (sink,), (memoryview(self.outgoing)[done:],)))
        while not self._has_reply():
            self.read.extend(map(os.read, (source,), (_PIPE_SIZE,)))
            if not self.read[-1]:
                raise EOFError
        return b"".join(self.read)

    def _has_reply(self) -> bool:
        received = sum(map(len, self.read)) - _wire.COUNT.size
        return received > 0 and bool(received >= _wire.COUNT.unpack_from(b"".join(self.read[: _wire.COUNT.size]))[0])


def _stop(process: subprocess.Popen[bytes], log: IO[bytes], owner: int) -> None:
    if os.getpid() == owner:  # and not a fork of it
        process.terminate()
        try:
            process.wait(timeout=2)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
    for file in (process.stdin, process.stdout, log):
        if file is not None:
            file.close()


class Child:
    """Ends the process when it is closed or collected. The process also ends by itself once Python has gone."""

    def __init__(self, *command: str) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process
        try:
            # In a session of its own, it gets no Ctrl-C that was meant for another thread.
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                bufsize=0,
                start_new_session=True,
            )
        except OSError as cause:
            self._log.close()
            raise Error(f"cannot start {command[0]}: {cause.strerror}") from cause
        assert self._process.stdin
        assert self._process.stdout
        self._pipes = self._process.stdin.fileno(), self._process.stdout.fileno()
        self._owner = os.getpid()
        self._stop = weakref.finalize(self, _stop, self._process, self._log, self._owner)
        self._lock = threading.RLock()
        self._unfinished: _Exchange | None = None
        self._refusal = ""

    def close(self) -> None:
        self._refusal = self._refusal or "the model has been closed"
        if os.getpid() != self._owner:
            self._stop()
            return
        self._process.terminate()  # so that another thread's call returns, and lets go of the pipes
        with self._lock:
            self._stop()

    def call(self, request: bytes, *, await_cancel: bool = True) -> _wire.Reply:
        """Returns the reply. After an interrupt it cancels the request, and unless told otherwise waits for that."""
        if os.getpid() != self._owner:
            raise Error("a model belongs to the process that loaded it; load it again in this one")
        with self._lock:
            if self._refusal:
                raise Error(self._refusal)
            try:
                self._abandon()
                exchange = self._unfinished = _Exchange(request)
                message = exchange.finish(*self._pipes)
                self._unfinished = None
            except (EOFError, BrokenPipeError):
                raise self._mourn() from None
            except BaseException:
                if await_cancel:
                    with contextlib.suppress(EOFError, BrokenPipeError):  # the next call meets that again
                        self._abandon()
                raise
        return _wire.Reply(message)

    def _abandon(self) -> None:
        if (exchange := self._unfinished) and exchange.written:
            exchange.outgoing = exchange.request + _CANCEL
            exchange.finish(*self._pipes)
        self._unfinished = None

    def _mourn(self) -> Error:
        if not self._refusal:
            status = self._process.wait()
            self._log.seek(0)
            last_words = self._log.read(1000).decode(errors="replace").strip()
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            self._refusal = f"the solver's process {how}; load the model again\n{last_words}".strip()
            self._stop()
        return Error(self._refusal)
