"""The mapping of Keras models, against Keras's own loss."""

import os
from fractions import Fraction

import pytest
from relu_minima import certify, settings, solve

os.environ.setdefault("KERAS_BACKEND", "numpy")
keras = pytest.importorskip("keras")
Dense, L2 = keras.layers.Dense, keras.regularizers.L2

KERNEL = {"kernel_regularizer": L2(0.01)}
BOTH = KERNEL | {"bias_regularizer": L2(0.01)}


def sequential(*layers, **compiled):
    model = keras.Sequential([keras.Input((1,)), *layers])
    model.compile(**({"loss": "mse", "optimizer": None} | compiled))
    return model


def skipping():
    x = keras.Input((1,))
    hidden = Dense(2, "relu", **KERNEL)(x)
    model = keras.Model(x, keras.layers.Add()([Dense(1, **KERNEL)(hidden), Dense(1, use_bias=False)(x)]))
    model.compile(loss=keras.losses.MeanSquaredError(), optimizer=None)
    return model


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (lambda: sequential(Dense(2, "relu"), Dense(1)), {"lam": 0, "output_bias": "free"}),
        (lambda: sequential(Dense(2, "relu", **KERNEL), Dense(1, **KERNEL)), {"hidden_bias": "free"}),
        (lambda: sequential(Dense(2, "relu", **BOTH), Dense(1, **BOTH)), {"output_bias": "penalized"}),
        (lambda: sequential(Dense(2, "leaky_relu", **BOTH), Dense(1, **KERNEL)), {"leak": Fraction(1, 5)}),
        (
            lambda: sequential(Dense(2, **KERNEL), keras.layers.LeakyReLU(), Dense(1, **KERNEL)),
            {"leak": Fraction(3, 10), "lam": Fraction(1, 100)},
        ),
        (
            lambda: sequential(Dense(2, "relu", use_bias=False, **KERNEL), Dense(1, use_bias=False, **KERNEL)),
            {"hidden_bias": "none", "output_bias": "none"},
        ),
        (skipping, {"skip": True}),
    ],
)
def test_its_loss_is_ours_at_every_minimum(five, build, expected):
    (X, y), model = five, build()
    assert expected.items() <= settings(model, X).items()
    result = solve(X, y, **settings(model, X))
    for minimum in result.minima:
        model.set_weights(minimum.keras_weights())
        assert model.evaluate(X, y, verbose=0) == pytest.approx(minimum.loss, rel=1e-5)
        for given in [model] if minimum.skip is not None else [model, model.get_weights()]:
            assert (result.locate(given).minimum, result.locate(given).verdict) == (minimum.minimum, "minimum")
    model.set_weights([1.001 * weights for weights in result.minima[0].keras_weights()])
    certified = certify(model, X, y)
    assert certified.networks[0].loss == pytest.approx(model.evaluate(X, y, verbose=0), rel=1e-5)
    assert certified.minima[0].loss == pytest.approx(result.minima[0].loss)


def test_what_is_not_our_loss_is_refused(five):
    for model, message in [
        (sequential(Dense(2, "tanh"), Dense(1)), "not two linear layers with a ReLU"),
        (sequential(Dense(2, "relu"), Dense(1, "relu", kernel_initializer=keras.initializers.Constant(-1))), "ReLU"),
        (sequential(Dense(2, "relu"), Dense(2)), "one output"),
        (sequential(Dense(2), keras.layers.PReLU(), Dense(1)), "PReLU"),
        (sequential(Dense(2, "relu", **KERNEL), Dense(1)), "different regularizers"),
        (sequential(Dense(2, "relu", kernel_regularizer="l1"), Dense(1)), "not L2"),
        (sequential(Dense(2, "relu", **KERNEL), Dense(1, **BOTH)), "no minimum"),
        (sequential(Dense(2, "relu"), keras.layers.Dropout(0.5), Dense(1)), "Dropout"),
        (sequential(Dense(2, "relu"), Dense(1), loss="mae"), "its loss is mae"),
        (sequential(Dense(2, "relu"), Dense(1), optimizer=keras.optimizers.AdamW()), "weight_decay"),
        (sequential(Dense(2, "relu"), Dense(1)).get_weights(), "does not record"),
        (keras.Sequential([Dense(2), Dense(1)]), "no weights yet"),
    ]:
        with pytest.raises(ValueError, match=message):
            certify(model, *five)
