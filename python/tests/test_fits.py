"""Lists by fit, and the torch modules that have their models."""

from fractions import Fraction

import numpy as np
import pytest
import torch
from relu_minima import certify, load, settings, solve
from torch.nn import LeakyReLU, Linear, ReLU, Sequential


class Skipping(Sequential):
    def __init__(self, width, leak):
        super().__init__(Linear(1, width), LeakyReLU(leak), Linear(width, 1))
        self.skip = Linear(1, 1, bias=False)

    def forward(self, x):
        return self[2](self[1](self[0](x))) + self.skip(x)


def module(width, leak=0.0, skip=False):
    activation = LeakyReLU(leak) if leak else ReLU()
    return (Skipping(width, leak) if skip else Sequential(Linear(1, width), activation, Linear(width, 1))).double()


@pytest.mark.parametrize(
    ("lam", "hidden_bias", "skip", "leak"),
    [
        (0, True, False, 0),
        (0, True, True, 0.2),
        (0.01, "free", False, 0),
        (0.01, "penalized", True, 0),
        (0.01, "penalized", False, 0.01),
        (0.01, "free", True, 0.3),
    ],
)
def test_pytorch_has_our_loss_at_every_fit(five, lam, hidden_bias, skip, leak):
    X, y = map(torch.tensor, five)
    problem = {"hidden_bias": hidden_bias, "skip": skip, "leak": leak, "output_bias": "free", "loss": "mean"}
    result, model = solve(X, y, 2, lam, **problem), module(2, leak, skip)
    assert result.by_fit
    decayed = [model[0].weight, model[2].weight] + [model[0].bias] * (hidden_bias != "free")
    for network in result.minima + result.sample(20):
        model.load_state_dict(network.state_dict())
        objective = torch.nn.functional.mse_loss(model(X)[:, 0], y) + lam * sum(p.square().sum() for p in decayed)
        assert objective.item() == pytest.approx(network.loss, rel=1e-12, abs=1e-20)
        assert network.predict(X) == pytest.approx(model(X)[:, 0].tolist())
        at = result.locate(model)
        assert (at.minimum, at.verdict, at.by_fit) == (network.minimum, "minimum", True)


def test_a_module_states_its_leak_and_its_skip(five):
    assert settings(module(3, 0.01, True), five[0]) == {"width": 3, "leak": Fraction(1, 100), "skip": True}
    with pytest.raises(ValueError, match="leaky ReLU of slope 0.1 "):
        solve(*five, 1, 0.01, leak=0.1).locate(module(1, 0.2))
    with pytest.raises(ValueError, match="does not record its weight decay"):
        certify(module(2), *five)


@pytest.mark.parametrize(("lam", "leak", "skip"), [(0.01, 0.1, False), (0.01, 0, True), (0, 0, False)])
def test_a_module_is_certified_as_it_is(five, lam, leak, skip):
    best, model = solve(*five, 2, lam, leak=leak, skip=skip, output_bias="free").minima[0], module(2, leak, skip)
    model.load_state_dict({key: value * 1.001 for key, value in best.state_dict().items()})
    result = certify(model, *five, lam, output_bias="free" if lam else None)
    assert result.networks[0].verdict == "minimum" and result.minima[0].loss == pytest.approx(best.loss)


def test_a_broken_line_has_its_breakpoints_slopes_and_fractions(tmp_path):
    x, y = range(9), [0, 1, 2, 1, -3, -7, Fraction(-20, 3), Fraction(-19, 3), -6]
    for standardize in [True, False]:
        solve(x, y, 2, 0, skip=True, standardize=standardize).save(tmp_path / "result.json")
        result = load(tmp_path / "result.json")
        best, exact = result.minima[0], result.minima[0].fractions
        assert (best.breakpoints.tolist(), best.slopes.tolist()) == ([2.6, 5], [1, -4, 1 / 3])
        assert best.predict(x) == pytest.approx(np.float64(y)) and exact.loss == 0
    for point, value in zip(x, y):
        units = sum(a * max(b * point + c, 0) for a, (b,), c in zip(exact.a, exact.B, exact.c))
        assert exact.bias + exact.skip[0] * point + units == value
    assert result.to_frame()["skip_x"][0] == best.skip[0]


def test_the_released_models_have_none_of_that(five):
    result = solve(*five, 1, 0.01)
    assert (result.by_fit, result.minima[0].skip, result.minima[0].fractions) == (False, None, None)
    for flag, name in [(True, "penalized"), (False, "none")]:
        assert repr(solve(*five, 1, 0.01, hidden_bias=flag)) == repr(solve(*five, 1, 0.01, hidden_bias=name))
    assert solve([[0, 1], [1, 0]], [0, 1], 1, 0.01).minima[0].breakpoints is None


def test_locate_says_why_a_network_is_stuck():
    result = solve([1, 2, 3, 4, 5], [5, 8, 11, 14, 17], 1, 0, output_bias="free")
    at = result.locate(([0.8, 1], [-0.7, 1], [-0.2, -9], 11))
    assert (at.verdict, at.dead_units, at.minimum_loss) == ("minimum", (1, 2), 90)
    assert "stuck" in at.why and "Units 1 and 2 are dead" in at.why
