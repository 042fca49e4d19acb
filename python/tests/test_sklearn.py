"""The mapping of `MLPRegressor`, against its own code."""

from fractions import Fraction

import numpy as np
import pytest
from relu_minima import certify, settings, solve
from sklearn.neural_network import MLPClassifier, MLPRegressor

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

# Steps too small to change any weight, so that a pass over the data only reports its loss.
STILL = {"solver": "sgd", "learning_rate_init": 1e-300, "momentum": 0, "max_iter": 1}


@pytest.fixture
def ten(examples):
    table = np.loadtxt(examples / "wave-10.csv", delimiter=",", skiprows=1)
    return table[:, :1], table[:, 1]


def fitted(X, y, sizes=(2,), **options):
    return MLPRegressor(**({"hidden_layer_sizes": sizes, "alpha": 0.1, "random_state": 0} | options)).fit(X, y)


@pytest.mark.parametrize(("alpha", "batch_size"), [(0.1, "auto"), (0.1, 5), (0.01, 1), (0, 2)])
def test_its_objective_is_half_of_ours_at_every_minimum(ten, alpha, batch_size):
    model = fitted(*ten, alpha=alpha, batch_size=batch_size, **STILL)
    result = solve(*ten, **settings(model, ten[0]))
    assert len(result.minima) > 2
    for minimum in result.minima:
        moved = minimum.to_sklearn(model)
        assert moved.predict(ten[0]) == pytest.approx(minimum.predict(ten[0]))
        assert (result.locate(moved).minimum, result.locate(moved).verdict) == (minimum.minimum, "minimum")
        assert moved.partial_fit(*ten).loss_ == pytest.approx(minimum.loss / 2, rel=1e-12)
    assert not np.array_equal(model.coefs_[0], moved.coefs_[0])


def test_a_short_last_batch_decays_the_weights_more():
    # Every point is the same, so that each batch has the mean error's gradient. That of the first unit's b is zero.
    X, y, rate = np.zeros((10, 1)), np.ones(10), 1e-7
    model = fitted(X, y, **(STILL | {"learning_rate_init": rate, "batch_size": 4}))
    before = model.coefs_[0].copy()
    shrinking = (1 - model.partial_fit(X, y).coefs_[0] / before) / (3 * rate)
    assert settings(model, X)["lam"] == Fraction(1, 10) * Fraction(1, 3)
    assert shrinking == pytest.approx(float(settings(model, X)["lam"]), rel=1e-5)
    assert settings(fitted(X, y, **STILL), np.zeros((400, 1)))["lam"] == Fraction(1, 10) / 200


def test_a_fitted_model_is_certified_by_its_own_settings(ten):
    model = fitted(*ten, solver="lbfgs", batch_size=2, max_iter=2000, tol=1e-12)
    result, listed = certify(model, *ten), solve(*ten, **settings(model, ten[0]))
    assert result.networks[0].loss == pytest.approx(2 * model.loss_, rel=1e-6)
    assert result.networks[0].verdict == "minimum"
    assert result.minima[0].loss in [pytest.approx(minimum.loss) for minimum in listed.minima]
    assert certify(model, *ten, loss="sum").lam == Fraction(1, 10)


def test_other_settings_than_the_results_get_a_warning(ten):
    model = fitted(*ten, **STILL)
    with pytest.warns(UserWarning, match="lam=0.01"):
        solve(*ten, 1, 1, hidden_bias="free").locate(model)
    with pytest.warns(UserWarning, match="hidden_bias='free'"):
        solve(*ten, 1, 0.1, output_bias="free").locate(model)


def test_what_is_not_our_loss_is_refused(ten):
    X, y = np.tile(ten[0], (3, 1)), np.tile(ten[1], 3)
    for model, message in [
        (MLPRegressor(), "not been fitted"),
        (fitted(X, y, activation="tanh", **STILL), "tanh"),
        (fitted(X, y, (2, 2), **STILL), "2 hidden layers"),
        (fitted(X, np.column_stack([y, y]), **STILL), "one output"),
        (MLPClassifier((2,), **STILL).fit(X, y > 0), "squared error"),
        (fitted(X, y, early_stopping=True, **STILL), "early_stopping"),
        (fitted(X, y, shuffle=False, batch_size=7, **STILL), "short last batch"),
        ([fitted(X, y, **STILL), fitted(X, y, alpha=1, **STILL)], "differ in lam"),
    ]:
        with pytest.raises(ValueError, match=message):
            certify(model, X, y)
