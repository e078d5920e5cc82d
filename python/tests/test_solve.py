import json
import math
import pickle
import subprocess

import numpy as np
import pytest
from models import CRANE, CRANE_OPTIMUM, REACH, ROOT, TRADE
from numpy.testing import assert_allclose

import ocpc


def test_a_result_has_the_whole_model(reach):
    result = reach.solve(goal=[2, 4])
    assert (result.status, result.solved, result.usable) == ("optimal", True, True)
    assert result.objective == pytest.approx(10)
    assert list(result) == ["t", "x", "u", "miss", "power", "way", "start", "goal"]
    assert_allclose(result.time, [0, 0.25, 0.5, 0.75, 1])
    assert_allclose(result["x"], np.outer(result.time, [1, 2]), atol=1e-9)
    assert_allclose(result["u"], [[1, 2]] * 4)
    assert_allclose(result["miss"], [2, 4] - result["x"])
    assert_allclose(result["power"], [5] * 4)
    assert_allclose(result.costate("x"), [[-2, -4]] * 5)
    assert_allclose(result.control_end("u"), result["u"])
    assert_allclose(result.state(-1), [1, 2])
    assert_allclose(result.control(0), [1, 2])
    assert result["way"] == pytest.approx(1)
    assert result.report["states"]["x[2]"] == result["x"][:, 1].tolist()
    assert "first-order" in result.message
    assert result.warnings == []


@pytest.mark.parametrize("folder", ["field/crane", "written/dae/*", "written/phases/*", "written/accuracy/*"])
def test_the_report_is_the_commands(program, folder):
    path = min((ROOT / "testdata/cases").glob(folder + ".ocp"))
    command = [program, "solve", path, "--json", "--interpret", "--starts=1"]
    want = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    want["accuracy"].pop("control_gain", None)
    with ocpc.load(path, starts=1) as model:
        assert model.solve().report | {"seconds": 0} == want | {"seconds": 0}


def test_a_result_outlives_its_model(reach):
    first = reach.solve()
    first["x"][:] = 7
    reach.solve(goal=[5, 5])
    reach.close()
    assert_allclose(pickle.loads(pickle.dumps(first))["x"][-1], [0.5, 1])


def test_data_stay_until_a_reset(reach):
    assert (reach.states, reach.controls, reach.data) == ({"x": (2,)}, {"u": (2,)}, {"start": (2,), "goal": (2,)})
    reach.set({"goal[2]": 3}, start=np.array([[1], [1]]))
    assert reach.get("goal").tolist() == [1, 3]
    assert reach.solve().objective == pytest.approx(2)
    reach.cold_start()
    assert reach.solve().objective == pytest.approx(2)
    reach.reset()
    assert reach.solve().objective == pytest.approx(2.5)


def test_slopes(reach):
    with pytest.raises(ocpc.Error, match="no optimum"):
        reach.gain()
    reach.solve()
    assert_allclose(reach.gain(), -np.eye(2) / 2, atol=1e-9)
    assert_allclose(reach.sensitivity("goal"), [1, 2])
    assert reach.sensitivity("start[2]") == pytest.approx(-2)


@pytest.mark.parametrize("compile", [False, True])
def test_warm_starts_and_guesses(compile, tmp_path):
    with ocpc.load(CRANE, explore=False, compile=compile) as model:
        cold = model.solve()
        assert cold.objective == pytest.approx(CRANE_OPTIMUM)
        assert model.solve().iterations < cold.iterations / 2
        cold.save(tmp_path / "crane.json")
        for guess in (cold, tmp_path / "crane.json", {"x": cold["x"], "u": cold["u"]}):
            model.start_from(guess)
            history = model.solve().report["history"]
            assert history[0] == pytest.approx(CRANE_OPTIMUM, rel=0.05)
    assert json.loads((tmp_path / "crane.json").read_text()) == cold.report


def test_options():
    with ocpc.loads(TRADE + "option method = cg", steps=10, max_iter=50, tol=None) as model:
        result = model.solve()
        assert (len(result.time), result.report["method"]) == (11, "cg")
    with ocpc.load(CRANE, real_time=True, explore=False) as model:
        model.solve()
        model.advance(0.01)
        result = model.solve()
        assert (result.status, result.iterations, result.solved, result.usable) == ("iteration_limit", 1, False, True)


@pytest.mark.parametrize(
    ("price", "controls"),
    [(2, [2, 2, 2, 2]), ([1, 2, 3, 4], [1, 2, 3, 4]), (range(5), [0, 1, 2, 3]), (([0, 2], [3, 5]), [3, 3, 5, 5])],
)
def test_series(price, controls):
    with ocpc.loads(TRADE) as model:
        result = model.solve(price=price)
        assert_allclose(result["u"], controls, atol=1e-9)
        assert_allclose(result["price"][:4], controls)
        # The objective is homogeneous of degree 2 in the prices.
        given = np.ravel(price[1] if isinstance(price, tuple) else price)
        assert model.sensitivity("price") @ given == pytest.approx(2 * result.objective)


@pytest.mark.parametrize("text", [TRADE, TRADE.replace(" steps 4", "")])
def test_a_series_with_times_moves_into_the_horizon(text):
    with ocpc.loads(text) as model:
        assert model.solve(price=(range(10), range(10))).objective == pytest.approx(-(1 + 4 + 9))
        model.advance(3)
        result = model.solve()
        assert result.time[0] == 3
        assert result.objective == pytest.approx(-(9 + 16 + 25 + 36))
        assert model.simulate(result).objective == pytest.approx(result.objective)


def test_a_fit_to_samples():
    text = """
        time t in [0, 2]
        state x
        param k
        data y(t)
        x' = -k*x
        x(0) = 1
        minimize sum((x - y)^2 over y)
    """
    times = np.array([0.1, 0.35, 1.2, 1.9])
    with ocpc.loads(text) as model:
        with pytest.raises(ocpc.DataError, match="has none"):
            model.solve()
        assert model.solve(y=(times, np.exp(-0.7 * times)))["k"] == pytest.approx(0.7, rel=1e-4)


def test_algebraics_and_a_free_time():
    text = """
        time t in [0, T] steps 10
        state x
        control u
        algebraic z
        param T
        x' = z
        z = 2*u
        x(0) = 0
        x(T) = 3
        0 <= u <= 1
        minimize T
    """
    with ocpc.loads(text) as model:
        result = model.solve()
        assert result["T"] == pytest.approx(1.5)
        assert_allclose(result["z"], [2] * 11, rtol=1e-6)
        assert model.step({"x": 1}, {"u": 0.5}, 0.25) == {"x": pytest.approx(1.25)}


def test_integer_controls_count_from_what_is_in_force():
    text = """
        time t in [0, 4] steps 4
        state x
        control on in 0..1
        x' = on
        x(0) = 0
        dwell(on) >= 3
        minimize x(4)
    """
    with ocpc.loads(text) as model:
        assert model.solve()["on"].tolist() == [0, 0, 0, 0]
        model.set_in_force({"on": 1}, ages={"on": 1})
        assert model.solve()["on"].tolist() == [1, 1, 0, 0]
        with pytest.raises(ocpc.DataError, match="whole number"):
            model.set_in_force({"on": 0.5})


def test_a_failed_solve_is_a_result():
    with ocpc.loads(REACH + "u <= 1\nx[1](1) = 5", explore=False) as model:
        result = model.solve()
        assert (result.status, result.solved, result.usable) == ("infeasible", False, False)


def test_simulate(reach):
    plan = reach.solve()
    assert_allclose(reach.simulate(plan)["x"], plan["x"], atol=1e-9)
    assert_allclose(reach.simulate(plan, start=[1, 1])["x"][-1], [1.5, 2])
    assert_allclose(reach.simulate(u=(plan.time, plan["u"]), x=[2, 0])["x"][-1], [2.5, 1])
    run = reach.simulate(u=([0, 0.1], [[10, 0], [0, 1]]))
    assert run.status == "simulated"
    assert_allclose(run["x"][-1], [1, 0.9])
    assert run.objective == pytest.approx(10 + 0.9 + 1.1**2)
    assert reach.solve().objective == pytest.approx(2.5)


def test_a_closed_loop_by_hand_and_by_ocpc(reach):
    # Each period of 1/4 closes an eighth of the way to the goal.
    want = np.array([1, 2]) * (1 - (7 / 8) ** 8)
    assert_allclose(reach.closed_loop(duration=2)["x"][-1], want)
    assert_allclose(reach.closed_loop(1, 0.5, plant={"x": [1, 0]})["x"][-1], [1, 2 * (1 - 0.75**2)])
    state = np.zeros(2)
    for _ in range(8):
        state = reach.step(state, reach.solve(start=state).control(0), 0.25)
        reach.advance(0.25)
    assert_allclose(state, want)


def test_a_step_in_two_parts():
    with ocpc.loads(REACH, real_time=1) as model:
        for start in ([0, 0], [0.5, 1], [1, 0]):
            model.prepare()
            assert_allclose(model.feedback(start=start), (np.array([1, 2]) - start) / 2, atol=1e-3)
            model.advance(0.25)
        with pytest.raises(ocpc.Error, match="no step is prepared"):
            model.feedback()


def test_a_plant_may_differ():
    with ocpc.loads(TRADE.replace("x' = u", "data gain = 1\nx' = gain*u")) as model:
        model.set(price=(range(10), range(10)))
        assert model.closed_loop(duration=6, plant={"gain": 2})["x"][-1] == pytest.approx(2 * sum(range(6)))


def test_an_accuracy_gives_its_own_grid():
    text = "time t in [0, 1] steps 4\nstate x\ncontrol u\nx' = u\nx(0) = 1\nminimize integral(x^2 + u^2)"
    with ocpc.loads(text, accuracy=1e-7) as model:
        assert model.solve().objective == pytest.approx(math.tanh(1), rel=1e-6)
