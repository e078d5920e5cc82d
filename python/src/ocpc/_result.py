import json
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ocpc import _plot
from ocpc._names import Names, Quantity
from ocpc._wire import Array, Reply

# How many numbers of the summary come before the quantities' counts.
_SUMMARY = 5


class Result(Mapping[str, Array]):
    """A solution or a simulation, which needs its model no longer.

    result[name] has a row for each node: N + 1 for a state, a series or a let, and N for a control or a let that
    uses one. A param, a datum and a let of the whole horizon have just their own shape.
    """

    __module__ = "ocpc"

    status: str
    """Such as "optimal", "infeasible" or "iteration_limit", and "simulated" for a simulation that reached its end."""
    usable: bool
    """Whether a controller may apply the controls: they are a solution, a real-time step, or feasible at a limit."""
    objective: float
    violation: float
    """The largest violation of the dynamics or a hard constraint."""
    iterations: int
    seconds: float

    def __init__(self, names: Names, reply: Reply) -> None:
        head = reply.numbers().tolist()
        self.objective, self.violation, self.seconds = head[:3]
        self.iterations, self.usable = int(head[3]), bool(head[4])
        self._names, self._counts, self._numbers = names, head[_SUMMARY:], reply.numbers()
        self.status, self._outline = reply.text(), reply.blob()

    def __getitem__(self, name: str) -> Array:
        quantity = self._names.find(name)
        if not self._counts[quantity.place]:
            raise KeyError(f"this result has no values of {name}")
        return quantity.arrange(self._flat(quantity))

    def _flat(self, quantity: Quantity) -> Array:
        start = int(sum(self._counts[: quantity.place]))
        return self._numbers[start : start + int(self._counts[quantity.place])]

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._names.own if self._counts[self._names.all[name].place])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    # A mapping compares its values, which arrays refuse.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<ocpc.Result {self.status}, objective {self.objective:.6g}: {self.message}>"

    @property
    def solved(self) -> bool:
        """Whether the status is "optimal" or "feasible"."""
        return self.status in ("optimal", "feasible")

    @property
    def time(self) -> Array:
        """The N + 1 nodes."""
        return self[self._names.own[0]]

    @cached_property
    def report(self) -> dict[str, Any]:
        """All that "ocpc solve --json" prints, with the constraints' multipliers, the phases and the accuracy."""
        return self._whole()

    def _whole(self) -> dict[str, Any]:
        """Puts back the long lists, for which the outline has their places among the numbers."""
        report: dict[str, Any] = json.loads(self._outline)
        groups = [report.get(key, {}) for key in ("states", "controls", "costates", "control_ends", "algebraics")]
        for holder, key in [
            *((group, name) for group in groups for name in group),
            *((bound, side) for bound in report["bounds"].values() for side in ("lower", "upper")),
            *((constraint, "multipliers") for constraint in report["constraints"]),
        ]:
            holder[key] = [x if math.isfinite(x) else None for x in self._numbers[slice(*holder[key])].tolist()]
        return report

    def _json(self) -> bytes:
        return json.dumps(self._whole(), ensure_ascii=False, separators=(",", ":")).encode()

    @property
    def message(self) -> str:
        """The cause of the status and, after a failure, a next step."""
        return str(json.loads(self._outline)["message"])

    @property
    def warnings(self) -> list[str]:
        """Doubts about the solution, such as that its grid is too coarse."""
        outline = json.loads(self._outline)
        advice = outline.get("accuracy", {}).get("advice")
        return [*outline["warnings"], *([advice] if advice else [])]

    def state(self, node: int) -> Array:
        """All the states at a node as one vector, in the model's order."""
        return self._row(self._names.states, node)

    def control(self, step: int) -> Array:
        """All the controls as a step starts, as one vector in the model's order."""
        return self._row(self._names.controls, step)

    def _row(self, quantities: list[Quantity], row: int) -> Array:
        return np.concatenate([self._flat(q).reshape(-1, q.size)[row] for q in quantities] or [np.empty(0)])

    def costate(self, name: str) -> Array:
        """The slope of the remaining minimised cost in a state, at each node."""
        return self[f"costate({name})"]

    def control_end(self, name: str) -> Array:
        """A control as each step ends. It differs from result[name] where controls are linear over a step."""
        return self[f"end({name})"]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON that Model.start_from, "ocpc plot" and --guess read."""
        _plot.write_whole(Path(path), self._json() + b"\n")

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        panels: str | Sequence[str] = (),
        convergence: bool = True,
    ) -> _plot.Figure:
        """Draws the result into an .svg, .png or .pdf file.

        Without a path, a notebook shows the figure in its cell, and a script opens it in a browser.
        A panel is a name, "x+goal" for both, or "x:y" for y against x. By default each state and control has one.
        """
        figure = _plot.Figure(self._json(), [panels] if isinstance(panels, str) else list(panels), convergence)
        if path is not None:
            figure.save(path)
        elif not _plot.in_notebook():
            figure.show()
        return figure
