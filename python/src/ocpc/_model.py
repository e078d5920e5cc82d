import json
import math
import os
import warnings
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from ocpc import _wire
from ocpc._child import Child, find_command
from ocpc._errors import ModelWarning, OptionError
from ocpc._names import Names, Quantity, Value, join, split
from ocpc._result import Result
from ocpc._wire import Array, Operation

Option: TypeAlias = bool | int | float | str | timedelta | None
Values: TypeAlias = Mapping[str, Value]
Shapes: TypeAlias = dict[str, tuple[int, ...]]
Saved: TypeAlias = Result | str | os.PathLike[str]


def load(path: str | os.PathLike[str], *, compile: bool = False, **options: Option) -> "Model":
    """Reads a model's file.

    The options are the solver flags of "ocpc solve", as in steps=40 or max_iter=100, and real_time, keep_grid and
    explore. With compile=True, Go compiles the model, which then solves about three times as fast.
    """
    if "\n" in os.fspath(path):
        raise OptionError("load takes the path of a file; for a model's text there is ocpc.loads")
    return Model(os.fspath(path), Path(path).read_bytes(), compile, options)


def loads(text: str, *, name: str = "model.ocp", compile: bool = False, **options: Option) -> "Model":
    """Reads a model's text, as load does a file. Messages and plots use the name."""
    return Model(name, text.encode(), compile, options)


def _spell(name: str, value: Option) -> bytes:
    if isinstance(value, timedelta):
        value = f"{value.total_seconds():f}"
    elif name == "real_time" and isinstance(value, bool):
        value = int(value)
    return _wire.text(name) + _wire.text(str(value))


def _open(command: list[str], request: bytes) -> tuple[Child, dict[str, Any]]:
    child = Child(*command)
    try:
        return child, json.loads(child.call(request, await_cancel=False).blob())
    except BaseException:
        child.close()
        raise


def _saved_json(saved: Saved) -> bytes:
    content = saved._json() if isinstance(saved, Result) else Path(saved).read_bytes()
    if not content:
        raise OptionError(f"{saved} is empty")
    return content


class Model:
    """A model with a solver that stays alive, from load or loads.

    Data keep the values that they were last given, and each solve starts from the last solution. Threads
    may share a model, and take turns. To solve side by side, give each its own.
    """

    __module__ = "ocpc"

    def __init__(self, path: str, text: bytes, compile: bool, options: Mapping[str, Option]) -> None:
        settings = [_spell(name, value) for name, value in {"explore": True, **options}.items() if value is not None]
        request = _wire.request(
            Operation.OPEN, _wire.text(path), _wire.blob(text), _wire.COUNT.pack(bool(compile)), _wire.items(settings)
        )
        self._child, description = _open([find_command(), "serve"], request)
        doubts = description.get("warnings", ())
        if description["program"]:
            self._child.close()
            self._child, description = _open([description["program"]], request)
        self.name: str = description["name"]
        self._names = Names(
            Quantity(place, q["name"], q["kind"], q["has_rows"], tuple(q.get("shape", ())))
            for place, q in enumerate(description["quantities"])
        )
        for doubt in doubts:
            warnings.warn(doubt, ModelWarning, stacklevel=3)

    def close(self) -> None:
        """Ends the solver's process at once. That also happens when the model is collected, and as Python ends."""
        self._child.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("a model holds a running solver, and cannot be copied or pickled; load it again")

    def __repr__(self) -> str:
        groups = {"states": self.states, "controls": self.controls, "params": self.params, "data": self.data}
        listed = "; ".join(f"{title} {', '.join(names)}" for title, names in groups.items() if names)
        return f"<ocpc.Model {self.name}: {listed}>"

    def _shapes(self, *kinds: str) -> Shapes:
        return {q.name: q.shape for q in self._names.of_kind(*kinds)}

    @property
    def states(self) -> Shapes:
        """The states' shapes, in the model's order."""
        return self._shapes("state")

    @property
    def controls(self) -> Shapes:
        """The controls' shapes, in the model's order."""
        return self._shapes("control")

    @property
    def params(self) -> Shapes:
        """The params' shapes, in the model's order."""
        return self._shapes("param")

    @property
    def data(self) -> Shapes:
        """The shapes of the data, and of the series at one time."""
        return self._shapes("datum", "series")

    def _call(self, operation: Operation, *fields: bytes) -> _wire.Reply:
        return self._child.call(_wire.request(operation, *fields))

    def _encode(self, values: Values | None, more: Values) -> bytes:
        return self._names.encode({**values, **more} if values else more)

    def get(self, name: str) -> Array:
        """Returns a datum's present value."""
        quantity = self._names.find(name)
        return quantity.arrange(self._call(Operation.GET, _wire.text(name)).numbers())

    def set(self, data: Values | None = None, /, **more: Value) -> None:
        """Changes data.

        A series takes one value for all times, a row for each of N or N + 1 nodes, or a tuple (times, rows), in which
        each row holds until the next. A key such as "goal[1]" sets one element, counted from 1 as in the model.
        """
        self._call(Operation.SET, self._encode(data, more))

    def solve(self, data: Values | None = None, /, **more: Value) -> Result:
        """Changes any data as set does, and solves. How that ended is in the result's status."""
        return Result(self._names, self._call(Operation.SOLVE, self._encode(data, more)))

    def prepare(self) -> None:
        """Does all of a real-time step that needs no measurement. It needs the option real_time."""
        self._call(Operation.PREPARE)

    def feedback(self, data: Values | None = None, /, **more: Value) -> Array:
        """Sets the measured state, and returns all the first controls as one vector. advance finishes the step."""
        return self._call(Operation.FEEDBACK, self._encode(data, more)).numbers().copy()

    def advance(self, dt: float) -> None:
        """Slides the horizon on by dt, with the solution and the series."""
        self._call(Operation.ADVANCE, _wire.number(dt))

    def cold_start(self) -> None:
        """Forgets the last solution, and keeps the data."""
        self._call(Operation.COLD_START)

    def reset(self) -> None:
        """Makes the model the same as a new one, in its data and its clock too."""
        self._call(Operation.RESET)

    def start_from(self, guess: Saved | Values | None = None, /, **more: Value) -> None:
        """Makes the next solve start from a result or its file, on any grid, or from values by name."""
        if not isinstance(guess, Result | str | os.PathLike):
            self._call(Operation.START_FROM, _wire.NOTHING, self._encode(guess, more))
        elif more:
            raise OptionError("start_from takes a result or values, but not both")
        else:
            self._call(Operation.START_FROM, _wire.blob(_saved_json(guess)), _wire.NOTHING)

    def set_in_force(self, controls: Mapping[str, ArrayLike], ages: Mapping[str, ArrayLike] | None = None) -> None:
        """Tells the integer controls' values just before the horizon, and for how long they have had them.

        switches and dwell then count from there. An age that is left out is infinite.
        """

        def vector(what: str, given: Mapping[str, ArrayLike], default: float) -> bytes:
            defaults = {q.name: np.full(q.size, default) for q in self._names.controls}
            return _wire.numbers(join(what, self._names.controls, {**defaults, **given}))

        self._call(Operation.SET_IN_FORCE, vector("controls", controls, math.nan), vector("ages", ages or {}, math.inf))

    def gain(self) -> Array:
        """Returns ∂u/∂x of the first step, with a row for each scalar control and a column for each scalar state."""
        shape = [sum(q.size for q in group) for group in (self._names.controls, self._names.states)]
        return self._call(Operation.GAIN).numbers().reshape(shape).copy()

    def sensitivity(self, name: str) -> Array:
        """Returns the slope of the last optimum's objective in a datum, or in each value that a series was given."""
        slopes = self._call(Operation.SENSITIVITY, _wire.text(name)).numbers()
        return self._names.all[name].arrange(slopes) if name in self._names.all else slopes.squeeze().copy()[()]

    @overload
    def step(
        self,
        state: Mapping[str, ArrayLike],
        control: Mapping[str, ArrayLike] | ArrayLike,
        dt: float,
        params: Mapping[str, ArrayLike] | None = None,
    ) -> dict[str, Array]: ...

    @overload
    def step(
        self,
        state: ArrayLike,
        control: Mapping[str, ArrayLike] | ArrayLike,
        dt: float,
        params: Mapping[str, ArrayLike] | None = None,
    ) -> Array: ...

    def step(
        self,
        state: Mapping[str, ArrayLike] | ArrayLike,
        control: Mapping[str, ArrayLike] | ArrayLike,
        dt: float,
        params: Mapping[str, ArrayLike] | None = None,
    ) -> dict[str, Array] | Array:
        """Simulates a plant: returns the state that dt of a constant control leads to from the horizon's start.

        The state and the control are vectors in the model's order, or dictionaries by name. Without params it
        takes those of the last solution, or else the model's guess. It does not advance the horizon.
        """
        names = self._names
        following = self._call(
            Operation.STEP,
            _wire.numbers(join("state", names.states, state)),
            _wire.numbers(join("control", names.controls, control)),
            _wire.NOTHING if params is None else _wire.numbers(join("params", names.params, params)),
            _wire.number(dt),
        ).numbers()
        return split(names.states, following) if isinstance(state, Mapping) else following.copy()

    def simulate(self, given: Saved | Values | None = None, /, **more: Value) -> Result:
        """Integrates the model over its horizon, and leaves the solver alone.

        It takes the controls and params of a result or its file, and over those any controls, params, first states
        and data by name. A control takes what a series does. What is not given comes from the model's guess.
        """
        if isinstance(given, Result | str | os.PathLike):
            fields = _wire.blob(_saved_json(given)), self._encode(None, more)
        else:
            fields = _wire.NOTHING, self._encode(given, more)
        return Result(self._names, self._call(Operation.SIMULATE, *fields))

    def closed_loop(
        self, duration: float | None = None, period: float | None = None, plant: Values | None = None
    ) -> Result:
        """Runs the model as its own controller from its first time on, and leaves the solver alone.

        The duration defaults to the horizon, and the period to a step. plant has the data and the first states in
        which the simulated plant differs from what the controller believes.
        """
        for name, span in {"duration": duration, "period": period}.items():
            if span is not None and not span > 0:
                raise OptionError(f"{name}: must be above 0")
        spans = _wire.number(period or 0), _wire.number(duration or 0)
        return Result(self._names, self._call(Operation.CLOSED_LOOP, *spans, self._encode(plant, {})))
