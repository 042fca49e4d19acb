"""Lists every local minimum, exactly, of a small one-hidden-layer ReLU network with ridge loss.

For a trained network of any width, `certify` proves which minimum it has reached. `optimum` proves the least
loss that any width allows. `explore` trains from random starts, and proves where each ends.

>>> import relu_minima
>>> result = relu_minima.solve([-0.17, 0.44], [-0.44, 0.95], width=2, lam=0.1)
>>> len(result.minima), round(result.minima[0].loss, 6)
(3, 0.420361)
"""

import sys

from . import _command, _native
from ._certify import certify
from ._exploration import Exploration
from ._explore import explore
from ._network import Fractions, Minimum, Network
from ._optimum import optimum
from ._result import Certificate, Descent, Location, Result, load
from ._settings import settings
from ._solve import solve

__all__ = [
    "Certificate",
    "Descent",
    "Exploration",
    "Fractions",
    "Location",
    "Minimum",
    "Network",
    "Result",
    "certify",
    "explore",
    "load",
    "optimum",
    "settings",
    "solve",
]
__version__ = _native.VERSION

_native.set_launcher(sys.executable, [_command.__file__])
