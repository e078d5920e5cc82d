"""Models whose optima have closed forms."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
CRANE = ROOT / "examples/crane/crane.ocp"
# From an independent solver: testdata/cases/reference.jsonl.
CRANE_OPTIMUM = 27.09073612

# With d = goal - start, the control is d/2 throughout and the objective |d|²/2.
REACH = """
time t in [0, 1] steps 4
state x[2]
control u[2]
data start = [0, 0]
data goal = [1, 2]
let miss = goal - x
let power = sumsq(u)
let way = x[1](1) - x[1](0)
x' = u
x(0) = start
miss <= 1000
way <= 1000
minimize integral(power) + sumsq(x(1) - goal)
"""

# The control is the price, and the objective minus the integral of its square.
TRADE = """
time t in [0, 4] steps 4
state x
control u
data price(t) = 1
x' = u
x(0) = 0
minimize integral(u^2 - 2*price*u)
"""

# A search that goes on until it is stopped.
ENDLESS = {"method": "pgsj", "steps": 2000, "max_evals": 100_000_000, "samples": 8}
RAYLEIGH = ROOT / "testdata/cases/papers/rayleigh.ocp"
