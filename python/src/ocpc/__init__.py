"""Optimal control problems, written as on paper.

model = ocpc.load("crane.ocp")
result = model.solve(goal=[1, 0, 2, 0, 0, 0])
result["x"], result.time, result.objective, result.plot()
"""

from ocpc._errors import DataError, Error, ModelError, ModelWarning, OptionError
from ocpc._model import Model, load, loads
from ocpc._plot import Figure
from ocpc._result import Result

__all__ = [
    "DataError",
    "Error",
    "Figure",
    "Model",
    "ModelError",
    "ModelWarning",
    "OptionError",
    "Result",
    "load",
    "loads",
]
