"""Trains a network from many seeds with PyTorch, and plots how often each minimum is reached.

python3 examples/training_seeds.py [SEEDS]      writes training_seeds.png
"""

import sys

import matplotlib.pyplot as plt
import relu_minima
import torch

X = torch.tensor([[-0.17], [0.44], [-1.00], [-0.40], [-0.71]])
y = torch.tensor([[0.05], [1.02], [0.61], [-0.36], [-1.32]])
WIDTH, DECAY, STEPS = 3, 0.01, 2000


def train(seed: int) -> torch.nn.Module:
    torch.manual_seed(seed)
    model = torch.nn.Sequential(torch.nn.Linear(1, WIDTH), torch.nn.ReLU(), torch.nn.Linear(WIDTH, 1))
    optimizer = torch.optim.Adam(model.parameters(), lr=0.05, weight_decay=DECAY)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, STEPS)
    for _ in range(STEPS):
        optimizer.zero_grad()
        torch.nn.functional.mse_loss(model(X), y).backward()
        optimizer.step()
        schedule.step()
    return model


# weight_decay penalises every parameter, the output bias too, by half its value.
result = relu_minima.solve(X, y, WIDTH, lam=DECAY / 2, output_bias="penalized", loss="mean")
seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 50
ends = result.locate([train(seed) for seed in range(seeds)])
ends = [end for end in ends if end.verdict == "minimum" or end.zero_units < WIDTH]  # Some lose every unit.

labels = [f"#{minimum.minimum}\n{minimum.loss:.3f}" for minimum in result.minima]
reached, stuck = (
    [sum(end.minimum == minimum.minimum and end.verdict == verdict for end in ends) for minimum in result.minima]
    for verdict in ["minimum", "saddle"]
)
figure, axes = plt.subplots(figsize=(9, 4), layout="constrained")
axes.bar(labels, reached, label="at the minimum")
axes.bar(labels, stuck, bottom=reached, label="at its end, with a dead unit")
axes.set(xlabel="minimum, and its loss", ylabel="seeds")
axes.set_title(f"Where Adam ends from {seeds} seeds ({seeds - sum(reached) - sum(stuck)} near no minimum)")
axes.legend()
figure.savefig("training_seeds.png")
