"""Prints what a call costs beyond the solve itself, on the crane. Run it with the package installed."""

import statistics
import time
from pathlib import Path

import ocpc

CRANE = Path(__file__).parents[2] / "examples/crane/crane.ocp"
PERIOD = 0.002


def measure(compile: bool) -> None:
    with ocpc.load(CRANE, real_time=1, explore=False, compile=compile) as model:
        state = model.get("start")
        times: dict[str, list[float]] = {"the solver": [], "solve beyond that": [], "step": [], "advance": []}
        for _ in range(3000):
            began = time.perf_counter()
            result = model.solve(start=state)
            control = result["u"][0]
            solved = time.perf_counter()
            state = model.step(state, control, PERIOD)
            stepped = time.perf_counter()
            model.advance(PERIOD)
            spans = result.seconds, solved - began - result.seconds, stepped - solved, time.perf_counter() - stepped
            for column, span in zip(times.values(), spans, strict=True):
                column.append(span)
    medians = ", ".join(f"{name} {1e6 * statistics.median(column):.0f}" for name, column in times.items())
    print(f"{'compiled' if compile else 'interpreted'}, median µs: {medians}")


if __name__ == "__main__":
    measure(compile=False)
    measure(compile=True)
