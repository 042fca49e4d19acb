import subprocess
import sys

import pytest
import torch
from relu_minima import solve
from relu_minima._trained import networks
from torch.nn import BatchNorm1d, Dropout, Linear, PReLU, ReLU, Sequential, Tanh, functional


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
        (broken, "NaN"),
        (Sequential(Linear(1, 2), Tanh(), Linear(2, 1)), "Tanh"),
        (Sequential(Linear(1, 2), ReLU(), Linear(2, 2)), "one output"),
        (Linear(1, 1), "two linear layers"),
        (Sequential(Linear(1, 2), PReLU(), Linear(2, 1)), '"1.weight" '),
        (Sequential(Linear(1, 2), BatchNorm1d(2), ReLU(), Linear(2, 1)), "1.running_mean"),
        (Sequential(Linear(1, 2), ReLU(), Linear(2, 2), ReLU(), Linear(2, 1)), "more than one hidden layer"),
        (torch.nn.ModuleList([Linear(1, 2), Linear(2, 1)]), "cannot be run"),
        ({"epoch": 3, "model": network(2).state_dict()}, "give only the state dict"),
        ([network(2), broken], r'network 2: "0.weight"\[0, 0\] is NaN'),
        ("model", "give a torch module"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.locate(wrong)
    best = result.minima[0]
    assert result.locate((best.a * 4, best.B[:, 0] / 4, best.c / 4)).unbalanced


class Net(torch.nn.Module):
    """Its output layer is made first, and the names do not give the order away."""

    def __init__(self, function, features=1, width=3, output_bias=True):
        super().__init__()
        self.p, self.q = Linear(width, 1, bias=output_bias), Linear(features, width)
        self.function = function

    def forward(self, x):
        return self.function(self, x)


def plain(net, x):
    return net.p(torch.relu(net.q(x)))


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float32, torch.float64])
@pytest.mark.parametrize(
    "function",
    [
        lambda net, x: net.p(torch.tanh(net.q(x))),
        lambda net, x: net.p(functional.leaky_relu(net.q(x), 1e-4)),
        lambda net, x: net.p(functional.relu6(net.q(x))),
        lambda net, x: net.p(functional.softplus(net.q(x), beta=100)),
        lambda net, x: net.p(net.q(x)),
        lambda net, x: plain(net, x) + x,
        lambda net, x: plain(net, x / 2),
        lambda net, x: plain(net, x).abs() * -1,
    ],
)
def test_what_forward_does_is_checked(function, dtype):
    for output_bias in [True, False]:
        torch.manual_seed(0)
        with pytest.raises(ValueError, match="not two linear layers with a ReLU"):
            networks(Net(function, width=30, output_bias=output_bias).to(dtype))


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float32, torch.float64])
@pytest.mark.parametrize(("features", "width"), [(1, 1), (1, 3), (3, 1), (3, 3), (13, 500)])
def test_layers_are_found_in_any_order_and_at_any_width(features, width, dtype):
    for seed in range(5):
        torch.manual_seed(seed)
        net = Net(plain, features, width).to(dtype)
        expected = {"a": net.p.weight[0], "B": net.q.weight, "c": net.q.bias, "bias": net.p.bias[0]}
        expected = {key: value.tolist() for key, value in expected.items()}
        assert networks(net) == [expected]
        if (features, width) != (1, 1):
            assert networks([net.state_dict()] * 2) == [expected] * 2


def test_the_check_takes_ordinary_modules_and_leaves_them_as_they_are():
    torch.manual_seed(0)
    dropping, state = Sequential(Linear(1, 3), ReLU(), Dropout(), Linear(3, 1)), torch.get_rng_state()
    assert len(networks(dropping)[0]["a"]) == 3
    assert dropping.training and dropping[0].weight.dtype == torch.float32 and state.equal(torch.get_rng_state())
    casting = Net(lambda net, x: plain(net, x.float()).squeeze(), 4, 200)
    assert len(networks(casting)[0]["a"]) == 200 and casting.training
    shifted = Net(lambda net, x: plain(net, x) + 7.5, output_bias=False)
    assert networks(shifted)[0]["bias"] == pytest.approx(7.5)
    assert "bias" not in networks(Net(plain, output_bias=False))[0]


def test_the_command_sends_a_pickle_to_python(five, tmp_path):
    solve(*five, 2, 0.01).save(tmp_path / "result.json")
    torch.save(network(2).state_dict(), tmp_path / "model.pt")
    command = [sys.executable, "-m", "relu_minima", "locate", tmp_path / "result.json", tmp_path / "model.pt"]
    assert "only Python can read" in subprocess.run(command, capture_output=True, text=True, check=False).stderr
