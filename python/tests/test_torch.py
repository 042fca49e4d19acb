import pytest
import torch
from relu_minima import solve
from torch.nn import Linear, ReLU, Sequential, Tanh


def network(width, hidden_bias=True, output_bias=True):
    return Sequential(Linear(1, width, bias=hidden_bias), ReLU(), Linear(width, 1, bias=output_bias)).double()


@pytest.mark.parametrize("output_bias", ["mean", "none", "free", "penalized"])
@pytest.mark.parametrize(
    ("hidden_bias", "loss", "lam"), [(True, "sum", 0.01), (False, "mean", 0.01), (True, "mean", 9)]
)
def test_the_loaded_network_has_our_loss(five, output_bias, hidden_bias, loss, lam):
    X, y = torch.tensor(five[0]), torch.tensor(five[1] + 1).round(decimals=2)
    result = solve(X, y, 3, lam, output_bias=output_bias, hidden_bias=hidden_bias, loss=loss)
    for minimum in result.minima:
        model = network(3, hidden_bias, output_bias != "none")
        model.load_state_dict(minimum.state_dict())
        decayed = [p for name, p in model.named_parameters() if name != "2.bias" or output_bias == "penalized"]
        error = torch.nn.MSELoss(reduction=loss)(model(X)[:, 0], y)
        assert (error + lam * sum(p.square().sum() for p in decayed)).item() == pytest.approx(minimum.loss, rel=1e-12)
        assert (result.locate(model).minimum, result.locate(model.state_dict()).verdict) == (minimum.minimum, "minimum")


def test_networks_trained_with_weight_decay_are_on_the_list(five):
    X, y, decay = torch.tensor(five[0]), torch.tensor(five[1]), 0.02
    result = solve(X, y, 3, decay / 2, output_bias="penalized", loss="mean")
    for seed in range(6):
        torch.manual_seed(seed)
        model = network(3)
        optimizer = torch.optim.Adam(model.parameters(), lr=0.02, weight_decay=decay)
        schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, 2500)
        for _ in range(2500):
            optimizer.zero_grad()
            torch.nn.MSELoss()(model(X)[:, 0], y).backward()
            optimizer.step()
            schedule.step()
        at = result.locate(model)
        # A network whose every unit dies ends at the origin, which is a saddle on no continuum.
        assert (
            at.zero_units == 3 or at.verdict != "not_converged" and at.loss == pytest.approx(at.minimum_loss, rel=1e-4)
        )
        assert seed > 0 or at.zero_units < 3


def test_a_network_of_the_wrong_kind_is_refused(five):
    result, broken = solve(*five, 2, 0.01), network(2)
    broken[0].weight.data[0] = float("nan")
    for wrong, message in [
        (network(3), "it has 3 units, but the result is for L = 2"),
        (broken, "NaN"),
        (Sequential(Linear(1, 2), Tanh(), Linear(2, 1)), "Tanh"),
        (Sequential(Linear(1, 2), ReLU(), Linear(2, 2)), "one output"),
        (Linear(1, 1), "two linear layers"),
        ("model", "give a torch module"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.locate(wrong)
    best = result.minima[0]
    assert result.locate((best.a * 4, best.B[:, 0] / 4, best.c / 4)).unbalanced
