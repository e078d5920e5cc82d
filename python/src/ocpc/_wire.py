"""The messages that pass to the solver's process and back. The Go package internal/serve describes them."""

import enum
import struct
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocpc._errors import DataError, Error, ModelError, OptionError

Array: TypeAlias = NDArray[np.float64]

COUNT = struct.Struct("<I")
_ONE_NUMBER = struct.Struct("<Id")
_NUMBER = np.dtype("<f8")
_ERRORS = {1: Error, 2: ModelError, 3: DataError, 4: OptionError}


class Operation(enum.IntEnum):
    CANCEL = 0
    OPEN = enum.auto()
    GET = enum.auto()
    SET = enum.auto()
    SOLVE = enum.auto()
    ADVANCE = enum.auto()
    COLD_START = enum.auto()
    RESET = enum.auto()
    START_FROM = enum.auto()
    SET_IN_FORCE = enum.auto()
    GAIN = enum.auto()
    SENSITIVITY = enum.auto()
    STEP = enum.auto()
    SIMULATE = enum.auto()
    CLOSED_LOOP = enum.auto()
    PREPARE = enum.auto()
    FEEDBACK = enum.auto()


def request(operation: Operation, *fields: bytes) -> bytes:
    return blob(bytes((operation,)) + b"".join(fields))


def blob(content: bytes) -> bytes:
    return COUNT.pack(len(content)) + content


def text(content: str) -> bytes:
    return blob(content.encode(errors="surrogateescape"))


def number(value: float) -> bytes:
    return _ONE_NUMBER.pack(1, float(value))


def numbers(values: Array) -> bytes:
    return COUNT.pack(values.size) + values.astype(_NUMBER, copy=False).tobytes()


def items(encoded: list[bytes]) -> bytes:
    return COUNT.pack(len(encoded)) + b"".join(encoded)


NOTHING = COUNT.pack(0)


class Reply:
    """Reads a reply's fields in order. Making one of a refusal raises its error."""

    def __init__(self, message: bytes) -> None:
        self._message, self._at = message, COUNT.size + 1
        if outcome := message[COUNT.size]:
            raise _ERRORS[outcome](self.text())

    def _take(self, size: int) -> tuple[int, int]:
        (count,) = COUNT.unpack_from(self._message, self._at)
        start = self._at + COUNT.size
        self._at = start + count * size
        return start, count

    def blob(self) -> bytes:
        start, count = self._take(1)
        return self._message[start : start + count]

    def text(self) -> str:
        return self.blob().decode(errors="replace")

    def numbers(self) -> Array:
        """Returns a view, which cannot be written to."""
        start, count = self._take(_NUMBER.itemsize)
        return np.frombuffer(self._message, _NUMBER, count, start)
