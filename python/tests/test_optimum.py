import numpy as np
import pytest
import relu_minima


def test_the_network_has_its_loss_and_the_bound_meets_it(five, tmp_path):
    X, y = five
    result = relu_minima.optimum(X, y, lam=0.01, output_bias="free")
    network = result.network
    penalty = 0.01 * ((network.a**2).sum() + (network.B**2).sum() + (network.c**2).sum())
    assert ((network.predict(X) - y) ** 2).sum() + penalty == pytest.approx(network.loss, rel=1e-12)
    assert result.lower_bound <= network.loss <= result.lower_bound * (1 + 1e-9)
    assert (network.loss, len(network.a), network.minimum) == (pytest.approx(0.2495271386), 3, 1)
    assert not result.complete and result.minima[0].is_global and "least loss at any width" in repr(result)

    result.save(tmp_path / "result.json")
    loaded = relu_minima.load(tmp_path / "result.json")
    loaded.verify()
    assert loaded.lower_bound == result.lower_bound
    assert loaded.locate(loaded.sample(1)[0]).verdict == "minimum"


def test_a_search_that_runs_out_of_time_has_a_gap():
    random = np.random.default_rng(0)
    X, y = random.normal(size=(200, 10)).round(2), random.normal(size=200).round(2)
    result = relu_minima.optimum(X, y, lam=1, skip=True, time_limit=0.2)
    assert 0 < result.lower_bound < result.network.loss / 2
    assert result.minima == [] and result.network.skip.shape == (10,)
    assert result.locate(result.sample(1)[0]).verdict == "best"


def test_another_result_can_be_compared_with_the_optimum(five):
    narrow = relu_minima.solve(*five, width=2, lam=0.01)
    assert narrow.lower_bound is None and narrow.network is None
    compared = narrow.with_optimum()
    location = compared.locate(narrow.sample(1)[0])
    assert location.above_optimum == pytest.approx(narrow.minima[0].loss - compared.network.loss)
    assert len(compared.network.keras_weights()[1]) == len(compared.network.a) > 2


@pytest.mark.parametrize("arguments", [{"lam": 0}, {"lam": 1, "time_limit": 0}, {"lam": 1, "time_limit": float("nan")}])
def test_bad_arguments_are_refused(five, arguments):
    with pytest.raises(ValueError, match="above 0"):
        relu_minima.optimum(*five, **arguments)
