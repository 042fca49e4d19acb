"""Plots the loss of every local minimum against λ.

python3 examples/lambda_path.py      writes lambda_path.png
"""

import matplotlib.pyplot as plt
import numpy as np
import relu_minima

X = [-0.17, 0.44, -1.00, -0.40, -0.71]
y = [0.05, 1.02, 0.61, -0.36, -1.32]

# Every digit of λ is taken exactly, so two are quicker than sixteen.
weights = [float(f"{lam:.2g}") for lam in np.geomspace(0.001, 2, 40)]
results = [relu_minima.solve(X, y, width=3, lam=lam, max_degree=0) for lam in weights]

figure, axes = plt.subplots(layout="constrained")
for is_global, color, label in [(False, "grey", "local minima"), (True, "tab:red", "global minimum")]:
    points = [(lam, m.loss) for lam, result in zip(weights, results) for m in result.minima if m.is_global == is_global]
    axes.scatter([lam for lam, _ in points], [loss for _, loss in points], s=10, color=color, label=label)
axes.set(xscale="log", xlabel="λ", ylabel="loss", title="Every local minimum of five points with three units")
axes.legend()
figure.savefig("lambda_path.png")
