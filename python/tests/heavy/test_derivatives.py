"""Each way to nest PyTorch's derivatives and maps is right or raises, against a sum over listed parses."""

import math
from itertools import product

import pytest
import torch
from torch.autograd import forward_ad
from torch.func import jacfwd, jacrev, jvp, vmap

import underlink
from underlink.arrays import Backend, PcfgBackend
from underlink.torch import log_partition, marginals, pcfg_log_partition, pcfg_marginals

TYPES = ["n", "n n.l", "n.r s n.l", "n.r s", "n.r n"]
BACKEND = Backend(TYPES, threads=1)
PCFG = PcfgBackend(2, 2, threads=1)
POINT = torch.tensor([0.3, -0.7], dtype=torch.float64)


def spread(point, *shape):
    """Scores that are no linear function of the point, so that a tangent has derivatives of its own."""
    factors = torch.arange(2 * math.prod(shape), dtype=torch.float64).square().cos()
    return (factors.reshape(*shape, 2) @ point).sin()


def features():
    """For each parse of three words: which types it has, and which words it links."""
    parses = [*underlink.iter_parses({"words": [*"abc"], "types": [TYPES] * 3})]
    types, links = (torch.zeros(len(parses), 3, size, dtype=torch.float64) for size in (5, 3))
    for at, parse in enumerate(parses):
        owners = [word for word, ty in enumerate(parse.types) for _ in ty.split()]
        types[at, range(3), [*map(TYPES.index, parse.types)]] = 1
        for left, right in parse.links:
            links[at, owners[left], owners[right]] += 1
    return types, links


HAS_TYPE, HAS_LINK = features()


def pregroup_scores(point):
    return (HAS_TYPE * spread(point, 3, 5)).sum((1, 2)) + (HAS_LINK * spread(point, 3, 3)).sum((1, 2))


def pregroup(function, point):
    return function(BACKEND, spread(point, 3, 5)[None], None, spread(point, 3, 3)[None])


def pcfg(point):
    """Two words under either of two nonterminals."""
    return spread(point, 1, 2, 2), spread(point, 1, 2, 4, 4), spread(point, 1, 2), None, spread(point, 1, 2, 2, 2)


def pcfg_scores(point):
    terms, rules, roots, _, spans = pcfg(point)
    return (roots[0] + spans[0, 0, 1])[:, None] + (rules[0, :, 2:, 2:] + terms[0, 0, :, None] + terms[0, 1]).flatten(1)


# Ours, the truth, and how many derivatives ours has.
FUNCTIONS = {
    "log_partition": (lambda x: pregroup(log_partition, x)[0], lambda x: pregroup_scores(x).logsumexp(0), 2),
    "marginals": (
        lambda x: pregroup(marginals, x)[0][0, 1],
        lambda x: pregroup_scores(x).softmax(0) @ HAS_TYPE[:, 1],
        1,
    ),
    "pcfg": (lambda x: pcfg_log_partition(PCFG, *pcfg(x))[0], lambda x: pcfg_scores(x).logsumexp((0, 1)), 2),
    "pcfg_spans": (
        lambda x: pcfg_marginals(PCFG, *pcfg(x)).spans[0, 0, 1],
        lambda x: pcfg_scores(x).logsumexp(1).softmax(0),
        1,
    ),
}


def mapped(function):
    return lambda point: vmap(function)(torch.stack([point, point.cos()]))


def along_itself(function):
    return lambda point: jvp(function, (point,), (point.exp(),))[1]


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("depth", [1, 2, 3])
def test_nested_transforms(name, depth):
    for transforms in product([jacfwd, jacrev, along_itself, mapped], repeat=depth):
        ours, truth, derivatives = FUNCTIONS[name]
        for transform in transforms:
            ours, truth = transform(ours), transform(truth)
        if depth - transforms.count(mapped) <= derivatives:
            assert torch.allclose(ours(POINT), truth(POINT)), transforms
        else:
            with pytest.raises(underlink.UnsupportedError):
                ours(POINT)


@pytest.mark.parametrize("inner", [jacfwd, jacrev])
@pytest.mark.parametrize("outer", [jacfwd, jacrev])
def test_a_product_with_the_hessian_has_a_derivative_by_its_direction(inner, outer):
    def hessian(function):
        return outer(lambda direction: jvp(inner(function), (POINT,), (direction,))[1])(POINT)

    ours, truth, _ = FUNCTIONS["log_partition"]
    assert torch.allclose(hessian(ours), hessian(truth))


def test_dual_numbers_mix_with_backward():
    def both_orders(function):
        point = POINT.clone().requires_grad_()
        with forward_ad.dual_level():
            value = function(forward_ad.make_dual(point, POINT.exp()))
            (gradient,) = torch.autograd.grad(value, point, create_graph=True)
            (backward_last,) = torch.autograd.grad(forward_ad.unpack_dual(value).tangent, point)
            return torch.stack([forward_ad.unpack_dual(gradient).tangent, backward_last])

    ours, truth, _ = FUNCTIONS["log_partition"]
    product = jacrev(jacrev(truth))(POINT) @ POINT.exp()
    assert torch.allclose(both_orders(ours), product.expand(2, 2))
