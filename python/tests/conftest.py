from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def five():
    """The paper's five points, as X and y."""
    table = np.loadtxt(EXAMPLES / "paper-five.csv", delimiter=",", skiprows=1)
    return table[:, :1], table[:, 1]


@pytest.fixture
def examples():
    return EXAMPLES
