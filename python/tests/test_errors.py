import math

import numpy as np
import pytest
from models import REACH, TRADE

import ocpc


def test_a_models_mistakes_have_their_lines():
    with pytest.raises(ocpc.ModelError, match=r"(?s)^mine\.ocp:10:6: .*x' = uu.*\^"):
        ocpc.loads(REACH.replace("x' = u", "x' = uu"), name="mine.ocp")
    with pytest.warns(ocpc.ModelWarning, match="spare") as caught:
        ocpc.loads(REACH + "const spare = 1").close()
    assert caught[0].filename == __file__


def test_files(tmp_path):
    with pytest.raises(FileNotFoundError):
        ocpc.load(tmp_path / "none.ocp")
    with pytest.raises(ocpc.OptionError, match="loads"):
        ocpc.load(REACH)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_itr": 3}, "did you mean max_iter"),
        ({"max_iter": -1}, "max_iter: must be a whole number"),
        ({"method": "magic"}, "one of auto"),
        ({"keep_grid": "perhaps"}, "true or false"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ocpc.OptionError, match=message):
        ocpc.loads(REACH, **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"gaol": [1, 1]}, "did you mean goal"),
        ({"x": [1, 1]}, "model's state"),
        ({"steps": 8}, "option of that name"),
        ({"goal[0]": 1}, r"goal\[1\] to goal\[2\]"),
        ({"goal": [1, 2, 3]}, "has 3 values, but needs 2"),
        ({"goal": []}, "has 0 values"),
        ({"goal": [1, math.nan]}, r"goal\[2\] is NaN"),
        ({"start": [1, math.inf]}, r"start\[2\] is \+Inf"),
        ({"goal": [1, 2j]}, "real numbers"),
        ({"goal": "12"}, "real numbers"),
        ({"goal": None}, "real numbers"),
        ({"goal": [1, [2, 3]]}, "real numbers"),
        ({"start": [9, 9], "goal": 1}, "needs 2"),
    ],
)
def test_bad_data_change_nothing(reach, data, message):
    with pytest.raises(ocpc.DataError, match=message):
        reach.solve(data)
    assert reach.solve().objective == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("price", "message"),
    [
        ([1, 2], "4 or 5"),
        ([], "no values"),
        ([1, 2, math.nan, 4], "NaN in row 2"),
        (math.inf, r"\+Inf"),
        (([1, 2], [1, 2]), "after the horizon does"),
        (([0, 2, 1], [1, 2, 3]), "in order"),
        (([0, 1, 2, 3], [1, 2]), "4 times"),
        (([], []), "no times"),
        (([0, 1], [1, math.inf]), r"\+Inf"),
        (np.ones((2, 2)), "shape"),
    ],
)
def test_bad_series_change_nothing(price, message):
    with ocpc.loads(TRADE) as model:
        with pytest.raises(ocpc.DataError, match=message):
            model.solve(price=price)
        assert model.solve().objective == pytest.approx(-4)


def test_bad_arguments(reach, tmp_path):
    result = reach.solve()
    (tmp_path / "junk.json").write_text("junk")
    for call, error, message in [
        (lambda: result["mis"], KeyError, "did you mean miss"),
        (lambda: result["x[1]"], KeyError, "index the array"),
        (lambda: reach.advance(-1), ocpc.OptionError, "dt"),
        (lambda: reach.sensitivity("u"), ocpc.DataError, "model's control"),
        (lambda: reach.simulate(u=result["u"].T), ocpc.DataError, "shape"),
        (lambda: reach.simulate(x=result["x"]), ocpc.DataError, "first value"),
        (lambda: reach.simulate(miss=[1, 1]), ocpc.DataError, "model's let"),
        (lambda: reach.start_from(u=[1, math.nan]), ocpc.DataError, "not finite"),
        (lambda: reach.start_from(tmp_path / "junk.json"), ocpc.OptionError, "not a saved result"),
        (lambda: reach.step([1], [1, 1], 1), ocpc.OptionError, "needs 2 values"),
        (lambda: reach.step({"y": 1}, [1, 1], 1), ocpc.DataError, "no y"),
        (lambda: reach.closed_loop(period=0), ocpc.OptionError, "above 0"),
    ]:
        with pytest.raises(error, match=message):
            call()
    assert "nothing" not in result
