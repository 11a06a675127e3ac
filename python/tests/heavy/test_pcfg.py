"""The PCFG backend for PyTorch, against torch-struct, a list of all trees, and finite differences."""

import math
from collections import Counter
from functools import cache
from itertools import product

import pytest
import torch
from torch_struct import SentCFG, TreeCRF

import underlink
from underlink.arrays import PcfgBackend
from underlink.torch import pcfg_k_best, pcfg_log_partition, pcfg_marginals, pcfg_sample

pytestmark = pytest.mark.filterwarnings("ignore:.*arg_constraints")

SMALL, LENGTHS = PcfgBackend(2, 2, threads=1), [4, 3, 1]


def random(inner, outer, size, words, seed=0):
    """Terms, rules, roots and spans."""
    generator, symbols = torch.Generator().manual_seed(seed), inner + outer
    shapes = (words, outer), (inner, symbols, symbols), (inner,), (words, words, inner)
    return [torch.randn(size, *shape, dtype=torch.float64, generator=generator).requires_grad_() for shape in shapes]


def small(function, scores, **options):
    return function(SMALL, *scores[:3], LENGTHS, scores[3], **options)


def assert_close(ours, truths, atol=1e-8):
    for own, truth in zip(ours, truths, strict=True):
        assert torch.allclose(own.double(), truth.double(), atol=atol)


def test_sums_and_the_gradient_of_a_loss_on_spans_agree_with_torch_struct():
    (*scores, weights), lengths, backend = random(3, 4, 2, 6), [6, 4], PcfgBackend(3, 4)
    theirs = SentCFG(tuple(each.float() for each in scores), lengths=torch.tensor(lengths))
    total = pcfg_log_partition(backend, *scores, lengths)
    assert_close([total, *torch.autograd.grad(total.sum(), scores)], [theirs.partition, *theirs.marginals[:3]], 1e-5)
    by_words = torch.zeros_like(weights)
    for first, last in torch.triu_indices(6, 6, 1).T:
        by_words[:, first, last] = theirs.marginals[3][:, last - first - 1, first]
    ours = pcfg_marginals(backend, *scores, lengths)
    assert_close(ours, [theirs.partition, *theirs.marginals[:3], by_words], 1e-5)
    gradient, truth = (torch.autograd.grad((spans * weights).sum(), scores) for spans in (ours.spans, by_words))
    assert_close(gradient, truth, 1e-5)
    assert all(each.abs().max() > 0.01 for each in gradient)


def test_the_best_tree_agrees_with_torch_struct():
    scores, lengths, backend = random(3, 4, 2, 6)[:3], [6, 4], PcfgBackend(3, 4)
    theirs = SentCFG(tuple(each.float() for each in scores), lengths=torch.tensor(lengths))
    best = backend.best(*(each.detach() for each in scores), lengths)
    assert best.log_weights == pytest.approx(theirs.max.detach().numpy(), rel=1e-5)
    for tree, truth in zip(best.trees, theirs.argmax[3], strict=True):
        inner = {(end - start - 2, start, symbol) for start, end, symbol in tree if end - start > 1}
        assert inner == set(map(tuple, truth.nonzero().tolist()))
    log_weights = pcfg_k_best(backend, *scores, lengths, k=1).log_weights
    assert_close(torch.autograd.grad(log_weights.sum(), scores), theirs.argmax[:3])


def test_span_scores_alone_are_the_tree_crf_of_torch_struct():
    (_, rules, roots, spans), lengths, backend = random(3, 3, 2, 6), torch.tensor([6, 5]), PcfgBackend(3, 3)
    theirs = TreeCRF(spans.float(), lengths=lengths)
    arguments = backend, spans.diagonal(0, 1, 2).mT, 0 * rules, 0 * roots, lengths, spans
    ours = pcfg_marginals(*arguments)
    marginals = ours.spans + ours.terms.mT.diag_embed(0, 1, 2)
    assert_close([ours.log_partition, marginals], [theirs.partition, theirs.marginals], 1e-5)
    entropy = ours.log_partition - (marginals * spans).sum((1, 2, 3))
    assert_close(*(torch.autograd.grad(each.sum(), spans) for each in (entropy, theirs.entropy)), 1e-5)
    assert_close([pcfg_k_best(*arguments, k=7).log_weights], [theirs.kmax(7).T], 1e-5)


@cache
def all_trees(start, end):
    """The nodes of each tree under `SMALL`, with the scores that it sums, but for that of its root."""
    if end == start + 1:
        return [([(start, end, 2 + at)], [(0, start, at)]) for at in range(2)]
    return [
        (
            [(start, end, head), *left, *right],
            [(1, head, left[0][2], right[0][2]), (3, start, end - 1, head), *of_left, *of_right],
        )
        for middle, head in product(range(start + 1, end), range(2))
        for (left, of_left), (right, of_right) in product(all_trees(start, middle), all_trees(middle, end))
    ]


def listed(scores, row):
    """A sentence's trees, and their log weights."""
    trees = all_trees(0, LENGTHS[row])
    places = [torch.arange(each[row].numel()).view_as(each[row]) for each in scores]
    offsets = [sum(map(torch.numel, places[:which])) for which in range(4)]
    places = [(each + offset).numpy() for each, offset in zip(places, offsets, strict=True)]
    parts = [[int(places[which][tuple(at)]) for which, *at in [(2, nodes[0][2]), *own]] for nodes, own in trees]
    return [nodes for nodes, _ in trees], torch.cat([each[row].flatten() for each in scores])[torch.tensor(parts)].sum(
        1
    )


def varied(scale, mask):
    """Scores of which some are masked."""
    scores, chances = random(2, 2, 3, 4, seed=1), random(2, 2, 3, 4, seed=2)
    masked = [(scale * each).masked_fill(chance > 1, mask) for each, chance in zip(scores, chances, strict=True)]
    return [each.detach().requires_grad_() for each in masked]


KINDS = [(1, 0), (1, -math.inf), (1, -1e9), (1, torch.finfo(torch.float32).min), (60, -math.inf), (1, 150), (1, 800)]


@pytest.mark.parametrize(("scale", "mask"), KINDS)
def test_marginals_and_their_gradients_are_those_of_all_trees(scale, mask):
    scores, weights = varied(scale, mask), random(2, 2, 3, 4, seed=3)
    totals = torch.stack([listed(scores, row)[1].logsumexp(0) for row in range(2)])
    truths = torch.autograd.grad(totals.sum(), scores, create_graph=True)
    total, *ours = small(pcfg_marginals, scores)
    assert totals.isfinite().all() and total[2] == -math.inf
    assert_close([total[:2], *ours], [totals, *truths])
    losses = (sum((p * weight).sum() for p, weight in zip(each, weights, strict=True)) for each in (ours, truths))
    assert_close(*(torch.autograd.grad(loss, scores) for loss in losses))


@pytest.mark.parametrize(("scale", "mask"), KINDS)
def test_the_k_best_are_the_first_of_all_trees(scale, mask):
    scores = varied(scale, mask)
    found = small(pcfg_k_best, scores, k=70)
    assert found.trees[2] == [] and found.log_weights[2].isneginf().all()
    for row in range(2):
        trees, truths = listed(scores, row)
        count = min(70, int(truths.isfinite().sum()))
        ours, places = found.log_weights[row], [*map(trees.index, found.trees[row])]
        assert len(set(places)) == len(places) == count and ours[count:].isneginf().all()
        assert_close([ours[:count]] * 2, [truths.topk(count).values, truths[places]])
        assert_close(*(torch.autograd.grad(x.sum(), scores, retain_graph=True) for x in (ours, truths[places])))


def test_samples_follow_the_weights_and_the_seed():
    scores = varied(1, -math.inf)
    found, (trees, truths) = small(pcfg_sample, scores, draws=4000, seed=1), listed(scores, 1)
    places = [*map(trees.index, found.trees[1])]
    counts = Counter(places)
    assert_close([torch.tensor([counts[place] / 4000 for place in range(len(trees))])], [truths.softmax(0)], 0.03)
    assert_close([found.log_weights[1]], [truths[places]])
    assert found.trees[2] == [] and found.log_weights[2].isneginf().all()

    def draw(**options):
        return small(pcfg_sample, scores, draws=30, **options).trees

    assert draw(seed=1) == draw(seed=1) != draw(seed=2) and draw() != draw()
    assert (torch.manual_seed(5) and draw()) == (torch.manual_seed(5) and draw())


def test_derivatives_agree_with_finite_differences():
    scores = random(2, 2, 2, 4)

    def on(function):
        return lambda *scores: function(SMALL, *scores[:3], [4, 3], *scores[3:])

    for given in scores, scores[:3]:
        assert torch.autograd.gradcheck(on(pcfg_marginals), given, check_forward_ad=True, fast_mode=True)
        assert torch.autograd.gradgradcheck(on(pcfg_log_partition), given, fast_mode=True)
    assert torch.autograd.gradgradcheck(lambda *given: on(pcfg_marginals)(*given)[0], scores, fast_mode=True)
    (first,) = torch.autograd.grad(on(pcfg_marginals)(*scores).spans.square().sum(), scores[0], create_graph=True)
    with pytest.raises(underlink.UnsupportedError, match="third"):
        first.square().sum().backward()


def test_a_bracket_is_forbidden_for_all_labels_with_no_nan():
    *scores, _ = random(2, 2, 3, 4)
    brackets = torch.zeros(3, 4, 4, dtype=torch.float64)
    brackets[:, 1, 2] = -math.inf
    scores.append(brackets.requires_grad_())
    spans = small(pcfg_marginals, scores).spans.sum(3)
    assert spans[0, 1, 2] == 0 and spans[1, 0, 1].item() == pytest.approx(1)
    assert_close(torch.autograd.grad(small(pcfg_log_partition, scores).sum(), brackets), [spans])
    # The first takes the logarithm of the zeros too, and its slope there is NaN.
    losses = spans.log()[0, 0, 1], spans[0, 0, 1].log()
    careless, careful = (torch.autograd.grad(loss, scores, retain_graph=True) for loss in losses)
    assert_close(careless, careful)
    assert careful[3][0, 0, 1] > 0.01
    assert torch.autograd.grad(spans[0, 0, 1] * math.inf, scores[0])[0].isnan().any()


def test_a_list_of_tensors_keeps_its_gradient():
    terms, rules, roots, _ = random(2, 2, 1, 3)
    totals = (pcfg_log_partition(SMALL, terms, rules, each) for each in (roots, [[*roots[0]]]))
    assert_close(*(torch.autograd.grad(total, roots) for total in totals))


@pytest.mark.parametrize(("size", "words"), [(0, 3), (2, 0), (2, 1)])
def test_a_batch_with_no_tree_has_zero_gradients(size, words):
    scores = random(2, 2, size, words)
    arguments = SMALL, *scores[:3], None, scores[3]
    found = *pcfg_marginals(*arguments), pcfg_k_best(*arguments, k=2).log_weights, pcfg_sample(*arguments).log_weights
    assert not any(each.any() for each in torch.autograd.grad(sum(each.sum() for each in found), scores))
