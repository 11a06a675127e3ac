"""Against lambeq itself, which is too large to install on every run."""

import random
import subprocess
import sys
from pathlib import Path

import pytest
from lambeq import (
    AtomicType,
    BobcatParser,
    CCGRule,
    CCGTree,
    CCGType,
    IQPAnsatz,
    Reader,
    RemoveCupsRewriter,
    TreeReader,
    TreeReaderMode,
)
from lambeq.backend.grammar import Cup, Diagram, Ty, Word
from lambeq.backend.quantum import Ket
from lambeq.experimental.discocirc import CoreferenceResolver, DisCoCircReader

import underlink
from underlink.lambeq import UnderlinkParser

ROOT = Path(__file__).parents[3]
n, s = Ty("n"), Ty("s")
QUBITS = dict.fromkeys([AtomicType.NOUN, AtomicType.SENTENCE, AtomicType.PREPOSITIONAL_PHRASE, Ty("x")], 1)

CATEGORIES = {
    "Alice Bob she he man dog park": "n",
    "the a old big": "n/n",
    "sees likes": r"(s\n)/n",
    "gives": r"((s\n)/n)/n",
    "sleeps": r"s\n",
    "will": r"(s\n)/(s\n)",
    "soundly": r"(s\n)\(s\n)",
    "in": r"((s\n)\(s\n))/n",
    "of": r"(n\n)/n",
    "who": r"(n\n)/(s\n)",
    "whom": r"(n\n)/(s/n)",
    "and": r"(s\s)/s",
}
CATEGORY = {word: CCGType.parse(category) for words, category in CATEGORIES.items() for word in words.split()}


def spelt(ty):
    return " ".join(simple.name + ".r" * simple.z + ".l" * -simple.z for simple in ty)


GRAMMAR = underlink.Grammar.from_dict(
    {**{word: spelt(category.to_grammar()) for word, category in CATEGORY.items()}, **dict.fromkeys('.,"', "1")}
)


def applied(nested):
    """The derivation of nested pairs of words, by application."""
    if isinstance(nested, str):
        return CCGTree(nested, biclosed_type=CATEGORY[nested])
    left, right = map(applied, nested)
    forward = left.biclosed_type.is_over and left.biclosed_type.argument == right.biclosed_type
    result = (left if forward else right).biclosed_type.result
    return CCGTree(rule="FA" if forward else "BA", biclosed_type=result, children=[left, right])


def nodes(tree):
    return [tree, *(node for child in tree.children for node in nodes(child))]


def qubits(diagram):
    circuit = IQPAnsatz(QUBITS, n_layers=1)(RemoveCupsRewriter()(diagram))
    return sum(isinstance(box, Ket) for box in circuit.boxes)


def cups(diagram):
    """The links, read back from the layers."""
    wires, links = [*range(sum(len(box.cod) for box in diagram.boxes if isinstance(box, Word)))], []
    for box, offset in zip(diagram.boxes, diagram.offsets, strict=True):
        if not isinstance(box, Word):
            assert isinstance(box, Cup)
            links.append((wires.pop(offset), wires.pop(offset)))
    return sorted(links)


def check_tree(parse):
    tree = parse.to_ccg_tree()
    assert [node.text for node in nodes(tree) if node.is_leaf] == [*parse.words]
    for node in nodes(tree):
        if node.rule not in (CCGRule.REMOVE_PUNCTUATION_LEFT, CCGRule.REMOVE_PUNCTUATION_RIGHT):
            assert CCGRule.infer_rule([child.biclosed_type for child in node.children], node.biclosed_type) == node.rule
    diagram = tree.to_diagram()
    assert cups(diagram) == sorted(parse.links)
    assert [spelt(box.cod) for box in diagram.boxes if isinstance(box, Word)] == [t for t in parse.types if t != "1"]
    assert diagram == parse.to_lambeq()
    return tree


def test_to_lambeq():
    words = [Word("Alice", n), Word("likes", n.r @ s @ n.l), Word("Bob", n)]
    want = Diagram.create_pregroup_diagram(words, [(Cup, 3, 4), (Cup, 0, 1)])
    assert underlink.parse("Alice likes Bob.", GRAMMAR).best.to_lambeq() == want


def test_diagrams_become_circuits():
    parser = UnderlinkParser(root_cats=["S[dcl]"], verbose="suppress")
    assert isinstance(parser, Reader)
    diagrams = parser.sentences2diagrams(["clever woman bakes fresh bread .", "The man doesn't sleep in the house."])
    diagrams.append(underlink.reduce("x | n.r s n.l | x", order=[("x", "n")]).best.to_lambeq())
    ansatz = IQPAnsatz(QUBITS, n_layers=1)
    assert [len(ansatz(RemoveCupsRewriter()(diagram)).cod) for diagram in diagrams] == [1, 1, 1]


@pytest.mark.parametrize(
    "nested",
    [
        (("the", ("old", "man")), ("sees", ("a", ("big", "dog")))),
        ("Alice", (("gives", ("the", "man")), ("a", "dog"))),
        ("Alice", (("sleeps", "soundly"), ("in", ("the", "park")))),
        ("Bob", ("will", ("sees", ("a", ("dog", ("of", "Alice")))))),
        ((("the", "man"), ("who", ("likes", "Alice"))), "sleeps"),
        ((("man", ("of", "Bob")), ("of", "Alice")), "sleeps"),
        (("Alice", "sleeps"), ("and", (("the", "dog"), ("sees", "Bob")))),
    ],
)
def test_the_tree_and_the_order_of_cups_are_those_of_lambeq(nested):
    want = applied(nested)
    (parse,) = (p for p in underlink.iter_parses(want.text, GRAMMAR) if sorted(p.links) == cups(want.to_diagram()))
    assert parse.to_lambeq() == want.to_diagram()
    assert parse.to_ccg_tree() == want


def test_each_cup_of_a_plain_sentence_saves_a_qubit():
    assert qubits(UnderlinkParser(GRAMMAR).sentence2diagram("the old man sees a big dog")) == 7


def test_a_gap_needs_composition_and_punctuation_stays_in_the_tree():
    parses = underlink.parse('" the man , whom Alice will sees , sleeps . "', GRAMMAR, k=None).parses
    assert len(parses) > 1
    for parse in parses:
        assert {"FC", "LP", "RP"} <= {node.rule.value for node in nodes(check_tree(parse))}


def test_random_parses_have_a_right_tree_or_a_clear_error():
    draw, trees, rules = random.Random(0), 0, set()
    types = [spelt(category.to_grammar()) for category in CATEGORY.values()] + ["n.r n", "s.r s", "s n.l", "n.r n.r s"]
    for _ in range(150):
        record = {"words": [*"abcde"], "types": [sorted({*draw.sample(types, 8)}) for _ in range(5)]}
        for parse in underlink.parse(record, sample=1):
            try:
                rules |= {node.rule.value for node in nodes(check_tree(parse))}
                trees += 1
            except underlink.UnsupportedError as error:
                assert "CCG" in str(error)
    assert trees > 100
    assert {"FA", "BA", "FC"} <= rules


@pytest.mark.parametrize(
    ("types", "rule"),
    [
        ("n n.l.l s.l | s p.l | p n.l", "FC"),
        ("n n.l.l p.l.l s.l | s x.l | x p.l n.l", "GFC"),
        ("n.r p | p.r s | s.r n.r.r n", "BC"),
        ("n.r p.r x | x.r s | s.r p.r.r n.r.r n", "GBC"),
    ],
)
def test_each_kind_of_composition(types, rule):
    assert rule in {node.rule.value for node in nodes(check_tree(underlink.reduce(types, target="n").best))}


def test_english_sentences_have_trees():
    texts = [
        "Thanks for the book that you said I would like!",
        "If it rains, we won't go, but Sam (my brother) still wants to.",
        "What did the manager tell you to bring to the meeting?",
        "Great food, friendly staff and a very reasonable price.",
    ]
    parser = UnderlinkParser(verbose="suppress")
    assert parser.sentences2trees(texts) == [check_tree(result.best) for result in underlink.parse_batch(texts)]


@pytest.mark.parametrize(
    ("types", "options", "cause"),
    [
        ("n n | n.r n.r s", {}, "the type of 'n n'"),
        ("n | s", {"target": "n s"}, "no CCG derivation"),
        ("s n.l n", {"intra_word": True}, "inside"),
        ("punc | punc.r s", {}, "punc"),
        ("1 | 1", {"target": "1"}, "no CCG derivation"),
    ],
)
def test_a_parse_with_no_tree_says_why_and_still_has_a_diagram(types, options, cause):
    parse = underlink.reduce(types.split(" | "), **options).best
    with pytest.raises(underlink.UnsupportedError, match=cause):
        parse.to_ccg_tree()
    assert cups(parse.to_lambeq()) == sorted(parse.links)


def test_the_tree_reader_takes_the_parser():
    parser, want = UnderlinkParser(GRAMMAR), applied(("Alice", ("likes", ("the", "dog"))))
    for mode in TreeReaderMode:
        assert TreeReader(parser, mode).sentence2diagram(want.text) == TreeReader.tree2diagram(want, mode)
    assert TreeReader(parser).sentence2diagram("likes the", suppress_exceptions=True) is None
    assert TreeReader(UnderlinkParser).sentence2diagram("Alice loves Bob").cod == s
    with pytest.raises(underlink.NoParseError):
        parser.sentence2tree(["likes", "the"], tokenised=True)


class Pronouns(CoreferenceResolver):
    """The second sentence is about the first one's subject and object."""

    def tokenise_and_coref(self, text):
        return [sentence.split() for sentence in text.split(";")], [[[0], [2]], [[2], [0]]]


def test_discocirc_takes_the_parser():
    entries = {"Alice": "n", "Bob": "n", "he": "x", "her": "x", "likes": "n.r s n.l", "sees": "n.r s n.l", ".": "1"}
    parser = UnderlinkParser(underlink.Grammar.from_dict(entries, order=[("x", "n")]))
    assert not isinstance(parser, BobcatParser)
    circuit = DisCoCircReader(parser.for_discocirc(), Pronouns()).text2circuit("Alice likes Bob . ; he sees her .")
    assert circuit.cod == n @ n
    assert [box.name for box in circuit.boxes] == ["Alice", "Bob", "likes", "SWAP", "sees", "SWAP"]
    english = DisCoCircReader(UnderlinkParser().for_discocirc, Pronouns())
    assert english.text2circuit("Alice likes Bob . ; he sees her .") == circuit


def test_without_coercions_a_diagram_has_a_pregroup_tree():
    parse = underlink.reduce("x | n.r q n.l | x", order=[("x", "n"), ("q", "s")]).best
    with pytest.raises(Exception, match="Unknown box"):
        parse.to_lambeq().to_pregroup_tree()
    diagram = parse.to_lambeq(coercions=False)
    assert [box.cod for box in diagram.boxes[:3]] == [n, n.r @ s @ n.l, n]
    assert [child.typ for child in diagram.to_pregroup_tree().children] == [n, n]
    assert parse.to_ccg_tree().to_diagram() == diagram


def test_root_categories_keep_their_slashes():
    assert UnderlinkParser(GRAMMAR, root_cats=[r"S[b]\NP"]).sentence2diagram("sees the dog").cod == n.r @ s
    assert UnderlinkParser(GRAMMAR, root_cats=["NP[nb]/N", "S"]).sentence2diagram("the old").cod == n @ n.l
    assert UnderlinkParser(root_cats=[r"S[b]\NP"]).sentence2diagram("Close the door").cod == n.r @ s
    for bad in [], ["conj"], ["S[b]\\"], ["(S"], ["S[b"], [r"S[b]\XP"], [""]:
        with pytest.raises(underlink.InputError):
            UnderlinkParser(root_cats=bad)


def test_the_reader_takes_the_arguments_of_bobcat():
    grammar = underlink.Grammar.from_dict({"a": "n", "b": "n.r s"})
    parser = UnderlinkParser(grammar, device=-1, cache_dir="models", force_download=False)
    assert parser.sentence2diagram(["a", "b"], tokenised=True) == parser.sentence2diagram("a b")
    assert parser.sentences2diagrams(["b a", "a b"], suppress_exceptions=True, verbose="text")[0] is None
    with pytest.raises(underlink.NoParseError):
        parser.sentence2diagram("b a")
    with pytest.raises(ValueError, match="tokenised"):
        parser.sentences2diagrams(["a b"], tokenised=True)


def test_the_classifier_example_learns(tmp_path):
    command = [sys.executable, ROOT / "examples/lambeq_classifier.py"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path).stdout
    assert float(printed.removeprefix("held-out accuracy:")) >= 0.85


def test_analyses_differ_in_their_dependencies():
    grammar = underlink.Grammar.open(Path(__file__).parents[3] / "examples/toy.pg")
    parser, text = UnderlinkParser(grammar), "Bob sees the dog in the park"
    analyses = parser.sentence2analyses(text, 5)
    assert sorted(analysis.parse.dependencies.heads[6] for analysis in analyses) == [1, 3]
    # Its three parses weigh the same, so any may come first.
    assert [analysis.probability for analysis in analyses] == pytest.approx([1 / 3] * 2)
    assert all(analysis.diagram == analysis.parse.to_lambeq() for analysis in analyses)
    assert len(parser.sentence2analyses(text, 5, distinct=False)) == 3
    assert parser.sentence2analyses("Bob Bob") == []
