"""A model's names, and the shapes of the values that go by them."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ocpc import _wire
from ocpc._errors import DataError
from ocpc._wire import Array

# Numbers, or for what changes along the horizon also a tuple of times and numbers.
Value: TypeAlias = ArrayLike | tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Quantity:
    """One of a model's variables. Its place is that among them all."""

    place: int
    name: str
    kind: str
    has_rows: bool
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def arrange(self, flat: Array) -> Array:
        """Returns a copy in this shape. A single number comes as a NumPy scalar."""
        return flat.reshape((-1, *self.shape) if self.has_rows else self.shape).copy()[()]

    def check_shape(self, array: Array) -> None:
        """Catches a transposed array, whose count of numbers is right."""
        given, own = (tuple(n for n in shape if n != 1) for shape in (array.shape, self.shape))
        if len(given) > 1 and given != own and not (self.has_rows and given[1:] == own):
            wanted = f"a row of the shape {self.shape} for each time" if self.has_rows else f"the shape {self.shape}"
            raise DataError(f"data {self.name}: has the shape {array.shape}, but needs {wanted}")


def as_array(name: str, value: object) -> Array:
    try:
        array = np.asarray(value)
        if value is not None and array.dtype.kind in "fiubO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    raise DataError(f"data {name}: must be real numbers in a regular array, not {value!r:.60}")


class Names:
    """All of a model's quantities."""

    def __init__(self, quantities: Iterable[Quantity]) -> None:
        self.all = {q.name: q for q in quantities}
        self.own = [name for name, q in self.all.items() if q.kind not in ("costate", "control's end")]
        self.states, self.controls, self.params = (self.of_kind(kind) for kind in ("state", "control", "param"))

    def of_kind(self, *kinds: str) -> list[Quantity]:
        return [q for q in self.all.values() if q.kind in kinds]

    def find(self, name: str) -> Quantity:
        if name in self.all:
            return self.all[name]
        if (whole := str(name).partition("[")[0]) in self.all:
            raise KeyError(f"{name} is no whole variable; index the array of {whole}, from 0")
        raise KeyError(f"the model has no {name}; {suggest(str(name), self.own)}")

    def encode(self, values: Mapping[str, Value]) -> bytes:
        """Leaves it to the solver to refuse unknown names and wrong counts."""
        encoded = []
        for name, value in values.items():
            quantity, times = self.all.get(name), _wire.NOTHING
            may_have_times = quantity.has_rows if quantity else True
            if may_have_times and isinstance(value, tuple) and len(value) == 2 and np.ndim(value[0]) == 1:
                if not np.size(value[0]):
                    raise DataError(f"data {name}: has no times")
                times, value = _wire.numbers(as_array(name, value[0])), value[1]
            array = as_array(name, value)
            if quantity and array.ndim > 1:
                quantity.check_shape(array)
            encoded.append(_wire.text(name) + times + _wire.numbers(array))
        return _wire.items(encoded)


def suggest(name: str, names: list[str]) -> str:
    if near := difflib.get_close_matches(name, names, n=1):
        return f"did you mean {near[0]}?"
    return "there are " + (", ".join(names) or "none")


def join(what: str, quantities: list[Quantity], values: Mapping[str, ArrayLike] | ArrayLike) -> Array:
    """Returns one flat vector of values that may be given by name."""
    if not isinstance(values, Mapping):
        return as_array(what, values)
    names = [q.name for q in quantities]
    for name in values:
        if name not in names:
            raise DataError(f"{what}: there is no {name} among them; {suggest(name, names)}")
    parts = [np.empty(0)]
    for q in quantities:
        if q.name not in values:
            raise DataError(f"{what}: {q.name} is missing")
        parts.append(as_array(q.name, values[q.name]).ravel())
        if parts[-1].size != q.size:
            raise DataError(f"{what}: {q.name} has {parts[-1].size} values, but needs {q.size}")
    return np.concatenate(parts)


def split(quantities: list[Quantity], flat: Array) -> dict[str, Array]:
    """Undoes join."""
    parts = np.split(flat, np.cumsum([q.size for q in quantities]))
    return {q.name: part.reshape(q.shape).copy()[()] for q, part in zip(quantities, parts, strict=False)}
