"""The differentiable backend for pregroups, against finite differences."""

import numpy as np
import pytest
import torch
from discopy.grammar.pregroup import Ty

import underlink
from underlink.arrays import Backend
from underlink.torch import LogPartition, log_partition, marginals

BACKEND = Backend(["n", "n n.l", "n.r s n.l", "n.r s", "n.r n n.l"], threads=1)
LENGTHS = [5, 3]


def random(*shape):
    generator = torch.Generator().manual_seed(sum(shape))
    return torch.randn(*shape, dtype=torch.float64, generator=generator).requires_grad_()


def total(scores, links):
    return log_partition(BACKEND, scores, LENGTHS, links)


def test_two_derivatives_are_right_and_a_third_raises():
    scores, links = random(2, 5, 5), random(2, 5, 5).flip(1)
    assert torch.autograd.gradcheck(total, (scores, links), check_forward_ad=True)
    assert torch.autograd.gradgradcheck(total, (scores, links))
    assert torch.autograd.gradcheck(lambda scores: marginals(BACKEND, scores, LENGTHS), scores)
    (first,) = torch.autograd.grad(total(scores, links).sum(), scores, create_graph=True)
    (second,) = torch.autograd.grad(first.square().sum(), scores, create_graph=True)
    with pytest.raises(underlink.UnsupportedError, match="third"):
        torch.autograd.grad(second.square().sum(), scores)


def test_the_entropy_has_its_gradient():
    def entropy(scores):
        log_z = LogPartition.apply(BACKEND, scores, LENGTHS, None).sum()
        return log_z - (torch.autograd.grad(log_z, scores, create_graph=True)[0] * scores).sum()

    scores = random(2, 5, 5)
    assert torch.autograd.gradcheck(entropy, scores)
    assert torch.autograd.grad(entropy(scores), scores)[0].abs().max() > 0.01


def test_torch_func_works():
    def one(scores):
        return log_partition(BACKEND, scores[None])[0]

    scores = random(3, 4, 5).detach()
    assert torch.allclose(torch.vmap(one)(scores), log_partition(BACKEND, scores))
    assert torch.allclose(torch.vmap(torch.func.grad(one))(scores), marginals(BACKEND, scores)[0])
    hessian = torch.autograd.functional.hessian(one, scores[0])
    assert hessian.abs().max() > 0.01 and torch.allclose(torch.func.hessian(one)(scores[0]), hessian)
    product = torch.autograd.functional.hvp(one, scores[0], scores[1])[1]
    assert torch.allclose(product, (hessian * scores[1]).sum((2, 3)))


def test_scores_come_as_people_have_them():
    whole = torch.ones(1, 3, 5, dtype=torch.int64)
    assert log_partition(BACKEND, whole).item() == pytest.approx(3 + np.log(2))
    scores = random(1, 3, 5).detach().float().requires_grad_()
    log_partition(BACKEND, scores, None, np.zeros((1, 3, 3))).backward()
    assert scores.grad.dtype == torch.float32 and scores.grad.sum().item() == pytest.approx(3)
    masked = whole.double().index_fill(2, torch.tensor(1), torch.finfo(torch.float64).min)
    assert log_partition(BACKEND, masked).item() == pytest.approx(3)


def test_the_empty_type_is_a_target():
    assert Backend(["n", "n.r"], target=Ty()).log_partition(np.zeros((1, 2, 2))) == [0]
    assert underlink.reduce("n n.r", target=Ty()) and not underlink.reduce("s", target=Ty())
