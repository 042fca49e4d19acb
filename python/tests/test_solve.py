import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import relu_minima
import scipy.sparse
import torch
from relu_minima import load, solve

X, Y = [-0.17, 0.44], [-0.44, 0.95]
ENDLESS = []
ENDLESS.append(ENDLESS)


def saved(result, folder):
    result.save(folder / "result.json")
    return (folder / "result.json").read_text()


@pytest.mark.parametrize(
    "convert",
    [
        np.array,
        lambda values: np.array(values, dtype=np.float32)[:, None],
        lambda values: [np.array([value], dtype=np.float16) for value in values],
        lambda values: [Fraction(str(value)) for value in values],
        lambda values: tuple(Decimal(str(value)) for value in values),
        lambda values: torch.tensor(values, requires_grad=True),
        lambda values: torch.tensor(values, dtype=torch.bfloat16),
        lambda values: pd.Series(values, dtype="float32"),
        lambda values: pd.DataFrame(values, dtype="Float64"),
        lambda values: np.array([values]),
        lambda values: scipy.sparse.csr_matrix(np.float32(values)[:, None]),
        lambda values: scipy.sparse.coo_matrix([values]),
        lambda values: torch.tensor(values).to_sparse(),
        lambda values: pd.Series(pd.arrays.SparseArray(values)),
    ],
)
def test_every_kind_of_array_means_the_same_decimals(convert, tmp_path):
    assert saved(solve(convert(X), convert(Y), 2, np.float32(0.1)), tmp_path) == saved(solve(X, Y, 2, "1/10"), tmp_path)


def test_a_frame_keeps_its_names_and_each_columns_precision(tmp_path):
    frame = pd.DataFrame({"dose": np.float32(X), "age": [1, 2], "ill": [True, False], "level": Y})
    result = solve(frame.drop(columns="level"), frame["level"], 1, 0.1)
    problem = json.loads(saved(result, tmp_path))["problem"]
    assert problem["columns"] == {"x": ["dose", "age", "ill"], "y": "level"}
    assert problem["x"] == [["-17/100", "1", "1"], ["11/25", "2", "0"]]
    assert list(result.to_frame(units=True).columns[-5:]) == ["a", "b_dose", "b_age", "b_ill", "c"]


def test_the_wheels_command_gives_the_same_file(five, examples, tmp_path):
    problem = [examples / "paper-five.csv", "-L", "3", "--lambda", "0.01", "--json", "--db", tmp_path / "runs.db"]
    # A limit makes it solve in child processes, which it must know how to start.
    command = [f"{sys.prefix}/bin/relu-minima", "solve", *problem, "--time-limit", "600"]
    assert subprocess.check_output(command, text=True) == saved(solve(*five, 3, 0.01), tmp_path)
    assert subprocess.run([command[0], "verify", "absent.json"], capture_output=True, check=False).returncode == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"X": [1.0, float("nan")]}, r"X\[1, 0\] is \"nan\""),
        ({"X": np.ma.array(X, mask=[0, 1])}, "masked"),
        ({"y": [1, float("inf")]}, r"y\[1\].*infinite"),
        ({"y": [1, None]}, r"y\[1\] is \"None\""),
        ({"y": [1, 2, 3]}, "x has 2 rows but y has 3"),
        ({"y": [[1, 2], [3, 4]]}, "several outputs"),
        ({"X": np.ones((3, 2))}, r"X has the shape \(3, 2\) and y has \(2, 1\).*X.T"),
        ({"X": [[1, 2], [3, 4]], "y": [Y]}, "the rows or the columns"),
        ({"X": scipy.sparse.eye(10**5)}, "too large"),
        ({"X": ENDLESS}, "more than two dimensions"),
        ({"X": [[1, 2], [3]]}, "row 2 has 1 feature "),
        ({"X": np.zeros((2, 1, 1))}, "more than two dimensions"),
        ({"X": 3}, "must be an array"),
        ({"X": [], "y": []}, "no rows"),
        ({"lam": -1}, "or 0 for no weight decay"),
        ({"leak": 1}, "below 1"),
        ({"hidden_bias": "yes"}, "'free'"),
        ({"hidden_bias": "free", "output_bias": "mean"}, "must be free too"),
        ({"lam": [1]}, "one number"),
        ({"width": 2.5}, "whole number"),
        ({"width": 5000}, "too large"),
        ({"output_bias": "yes"}, "'penalized'"),
        ({"db": "nowhere/runs.db"}, "directory does not exist"),
    ],
)
def test_bad_input_is_a_value_error_with_its_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        solve(**({"X": X, "y": Y, "width": 1, "lam": 0.1} | changes))


def test_a_result_is_shown_saved_verified_and_sampled(five, tmp_path):
    result = solve(*five, width=3, lam=0.01)
    best, frame = result.minima[0], result.to_frame()
    assert (len(frame), frame["loss"][0], best.is_global) == (11, pytest.approx(0.265409939), True)
    assert np.sum((best.predict(five[0]) - five[1]) ** 2) == pytest.approx(best.squared_error)
    assert repr(result).startswith("11 local minima") and result._repr_html_().count("<svg") == 3
    assert "polynomial" in best.exact and relu_minima.__version__

    networks = result.sample(30, seed=1)
    assert [at.minimum for at in result.locate(networks)] == [network.minimum for network in networks]
    text = saved(result, tmp_path)
    load(tmp_path / "result.json").verify()
    (tmp_path / "forged.json").write_text(text.replace("0.2654", "0.3654"))
    with pytest.raises(ValueError, match="minimum 1.*loss is stated"):
        load(tmp_path / "forged.json").verify()


def test_a_file_of_the_first_release_loads(examples):
    best = load(examples.parent / "tests/released/format-1.json").minima[0]
    assert best.bias == 0.255 and best.squared_error + best.penalty == pytest.approx(best.loss)


def test_predictions_of_a_standardized_problem_are_in_the_datas_units():
    years, levels = [1990, 2001, 2024], [120, 310, 200]
    best = solve(years, levels, 3, 1e-6, standardize=True, output_bias="free").minima[0]
    assert best.predict(years) == pytest.approx(levels, abs=0.01)


def test_predictions_take_the_arrays_that_solve_takes():
    best = solve(X, Y, 2, 0.1).minima[0]
    for same in [[X], scipy.sparse.csr_matrix(np.array(X)[:, None])]:
        assert best.predict(same).tolist() == best.predict(X).tolist()


def test_best_and_max_loss_give_the_first_entries(five):
    losses = [minimum.loss for minimum in solve(*five, 2, 0.01).minima]
    for cut in [{"best": 2}, {"max_loss": losses[1]}]:
        result = solve(*five, 2, 0.01, **cut)
        assert [minimum.loss for minimum in result.minima] == losses[:2] and not result.complete
        result.verify()
    assert len(solve(*five, 2, 0.01, max_loss=0).minima) == 0
    with pytest.raises(ValueError, match="best is 0"):
        solve(*five, 2, 0.01, best=0)
