import numpy as np
import pytest
import torch
from relu_minima import _progress, certify, load
from torch.nn import Linear, ReLU, Sequential, Tanh

DECAY = 0.01
PYTORCH = {"lam": DECAY / 2, "output_bias": "penalized", "loss": "mean"}


@pytest.fixture(scope="module")
def data():
    """Two measurements, a count and a binary feature, with the first rows repeated."""
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.normal(size=(120, 2)).round(2), rng.integers(-2, 3, 120), rng.integers(0, 2, 120)])
    X = np.vstack([X, X[:10]])
    y = np.abs(X[:, 0]) + X[:, 1] * X[:, 3] + X[:, 2] / 3 + rng.normal(size=130) / 3
    return torch.tensor(X), torch.tensor(y.round(2))[:, None]


def network(width, features=4):
    return Sequential(Linear(features, width), ReLU(), Linear(width, 1)).double()


def objective(model, X, y):
    return torch.nn.functional.mse_loss(model(X), y) + DECAY / 2 * sum(p.square().sum() for p in model.parameters())


def train(model, X, y, rate, steps):
    """Returns the least loss on the way."""
    optimizer, least = torch.optim.Adam(model.parameters(), lr=rate), np.inf
    for _ in range(steps):
        optimizer.zero_grad()
        loss = objective(model, X, y)
        least = min(least, loss.item())
        loss.backward()
        optimizer.step()
    return least


def test_pytorch_has_our_loss_at_each_proved_point_and_gains_only_down_a_saddle(data, tmp_path):
    torch.manual_seed(0)
    models = [network(12) for _ in range(4)]
    for model in models:
        train(model, *data, 0.02, 600)
    result = certify(models, *data, **PYTORCH)
    assert not result.complete and "saddle" in {certificate.verdict for certificate in result.networks}
    for model, certificate in zip(models, result.networks):
        minimum = result.minima[certificate.minimum - 1]
        assert certificate.loss == pytest.approx(objective(model, *data).item(), rel=1e-12)
        model.load_state_dict(minimum.state_dict())
        assert objective(model, *data).item() == pytest.approx(minimum.loss, rel=1e-12)
        assert certify(model.state_dict(), *data, **PYTORCH).networks[0].verdict == "minimum"
        assert train(model, *data, 1e-7, 100) > minimum.loss * (1 - 1e-12)
        if certificate.verdict == "saddle":
            way, grown = certificate.descent, network(len(minimum.a) + 1)
            hidden = [np.vstack([minimum.B, 1e-3 * way.b]), np.append(minimum.c, 1e-3 * way.c)]
            output = [np.append(minimum.a, 1e-3 * way.a)[None], [minimum.bias]]
            grown.load_state_dict(dict(zip(grown.state_dict(), map(torch.tensor, map(np.array, hidden + output)))))
            assert objective(grown, *data).item() < minimum.loss

    result.verify()
    result.save(tmp_path / "result.json")
    assert repr(load(tmp_path / "result.json")) == repr(result) and "loss left" in repr(result)


def test_a_model_that_is_not_the_trained_one_gets_a_warning(data):
    with pytest.warns(UserWarning, match="fixes the output bias"):
        certify(network(3), *data, lam=0.1)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Sequential(Linear(4, 3), Tanh(), Linear(3, 1)), "ReLU"),
        (Sequential(Linear(4, 3), ReLU(), Linear(3, 3), ReLU(), Linear(3, 1)), "hidden layer"),
        (network(3, features=2), "2 features"),
        (([np.nan], [[1, 1, 1, 1]], [0], 0), "NaN"),
        ([network(2), network(3)], "each width on its own"),
        (network(1000), "too large"),
        ([], "no network"),
    ],
)
def test_unfit_networks_are_refused(data, model, message):
    with pytest.raises(ValueError, match=message):
        certify(model, *data, **PYTORCH)


def test_ctrl_c_stops_it(data, monkeypatch):
    def interrupt(self, share, text, stage, seconds_left):
        assert stage == "searching" and share < 1
        raise KeyboardInterrupt

    monkeypatch.setattr(_progress.Progress, "__call__", interrupt)
    with pytest.raises(KeyboardInterrupt):
        certify([network(100) for _ in range(50)], *data, **PYTORCH)
