"""Muon (Keller Jordan and others, 2024) for the kernels, and Adam for the biases.

PyTorch's own Muon takes only matrices, and always works in bfloat16, which many processors have to emulate.
"""

import math
from collections import defaultdict
from typing import Any

import torch
from torch import Tensor

from training.model import Model

MOMENTUM = 0.93
DECAY = 0.03
QUINTIC = (3.4445, -4.775, 2.0315)  # five rounds of it bring every singular value near 1


def orthogonalised(matrices: Tensor) -> Tensor:
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalised(matrices.mT).mT
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-12)
    for _ in range(5):
        square = matrices @ matrices.mT
        polynomial = torch.baddbmm(square, square, square, beta=QUINTIC[1], alpha=QUINTIC[2])
        matrices = torch.baddbmm(matrices, polynomial, matrices, beta=QUINTIC[0])
    return matrices


class Optimiser:
    def __init__(self, model: Model) -> None:
        self._model, alike = model, defaultdict(list)
        for kernel in model.kernels.values():
            alike[kernel.shape].append(kernel)
        self._groups = list(alike.values())
        self._momenta = [torch.zeros(len(group), *group[0].shape).flatten(1, 3).flatten(2) for group in self._groups]
        self._adam = torch.optim.Adam(model.biases.values(), fused=True)

    def step(self, loss: Tensor, rate: float) -> None:
        loss.backward()
        if torch.nn.utils.clip_grad_norm_(self._model.parameters(), 1.0).isfinite():  # a freak patch must not end a run
            self._move(rate)
        self._model.zero_grad()

    def state(self) -> dict[str, Any]:
        return {"momenta": self._momenta, "adam": self._adam.state_dict()}

    def restore(self, state: dict[str, Any]) -> None:
        self._momenta = state["momenta"]
        self._adam.load_state_dict(state["adam"])

    @torch.no_grad()
    def _move(self, rate: float) -> None:
        self._adam.param_groups[0]["lr"] = rate / 4
        self._adam.step()
        for group, momentum in zip(self._groups, self._momenta, strict=True):
            gradient = torch.stack([kernel.grad for kernel in group]).reshape(momentum.shape)
            ahead = gradient.lerp(momentum.lerp_(gradient, 1 - MOMENTUM), MOMENTUM)
            size = math.sqrt(max(1, ahead.shape[1] / ahead.shape[2]))
            ahead = ahead.to(self._model.precision) if min(ahead.shape[1:]) >= 64 else ahead  # small ones gain nothing
            for kernel, move in zip(group, orthogonalised(ahead), strict=True):
                kernel.mul_(1 - rate * DECAY).sub_(move.reshape(kernel.shape), alpha=rate * size)
