"""Fits a broken line with the proved best two breakpoints, and shows where a local search could stop instead.

python3 examples/broken_line.py      writes broken_line.png
"""

import matplotlib.pyplot as plt
import numpy as np
import relu_minima

x = np.arange(60)
y = (np.interp(x, [0, 20, 40, 59], [0, 20, 0, 38]) + np.random.default_rng(0).normal(0, 3, len(x))).round(1)

# A skip is the first segment's line, and each unit adds one breakpoint.
result = relu_minima.solve(x, y, width=2, lam=0, skip=True)
best = result.minima[0]
print(f"breakpoints {best.breakpoints}, slopes {best.slopes}, squared error {best.loss:.6g}")
print(f"{len(result.minima) - 1} other local optima, with errors up to {result.minima[-1].loss:.6g}")

figure, axes = plt.subplots(layout="constrained")
grid = np.linspace(x[0], x[-1], 600)
for minimum in result.minima[1:]:
    axes.plot(grid, minimum.predict(grid), color="lightgrey", linewidth=0.7)
axes.plot(grid, best.predict(grid), color="tab:red", label="the best fit")
axes.scatter(x, y, s=10, color="black", zorder=3)
axes.set(xlabel="x", ylabel="y", title="Every local optimum of a line with two breakpoints")
axes.legend()
figure.savefig("broken_line.png")
