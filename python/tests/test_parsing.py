import json
import math
import pickle
import signal
import subprocess
import sys
import threading
from itertools import islice
from pathlib import Path

import pytest

import underlink
from underlink import Grammar, Rule

ROOT = Path(__file__).parents[2]
FLIES = Grammar.from_dict(
    {
        "fruit": {"n": 0.7, "n n.l": 0.3},
        "flies": [("n", 0.6), ("n.r s", 0.4)],
        "like": {"n.r s n.l": 0.7, "s.r s n.l": 0.3},
        "bananas": "n",
    }
)
TEXT = "fruit flies like bananas"
WEIGHTS = [0.3 * 0.6 * 0.7, 0.7 * 0.4 * 0.3]
CYCLIC = Grammar.from_dict({"S": {"S": 0.5, "a": 0.5}}, "cfg")
SCOPE = Grammar.open(ROOT / "examples/scope.lambek")


def attachments(n):
    return ["n", "n.r s n.l", "n"] + ["n.r n n.l", "n"] * n


def test_english_needs_no_grammar():
    best = underlink.parse("Alice loves Bob").best
    assert (best.types, best.links, best.target) == (("n", "n.r s n.l", "n"), ((0, 1), (3, 4)), "s")
    assert "╰" in str(best)
    assert best._repr_svg_().startswith("<svg")
    assert underlink.parse("book that student reads", target="n").best.target == "n"
    assert underlink.tokenize("Bob can't.") == ["Bob", "ca", "n't", "."]


def test_a_model_offers_more_types_when_asked():
    def offered(**options):
        return [len(word) for word in underlink.parse("Alice runs", marginals=True, **options).marginals.types]

    assert max(offered()) < 30 <= min(offered(types_per_word=30))
    for grammar, types in [(None, 0), (FLIES, 3)]:
        with pytest.raises(underlink.InputError):
            underlink.parse(TEXT, grammar, types_per_word=types)


def test_messages_spell_out_hidden_characters(tmp_path):
    path = tmp_path / "a\x1b[2J\u202e\u200f.pg"
    with pytest.raises(underlink.FileError) as caught:
        Grammar.open(path)
    assert r"a\u{1b}[2J\u{202e}\u{200f}.pg" in str(caught.value) and caught.value.file == str(path)
    assert str(underlink.NoParseError("é\n\x9b\u2066")) == r"é\n\x9b\u2066"


def test_values_over_all_parses():
    result = underlink.parse(TEXT, FLIES, k=None, count=True, inside=True, entropy=True, marginals=True)
    shares = [weight / sum(WEIGHTS) for weight in WEIGHTS]
    assert [parse.weight for parse in result] == pytest.approx(WEIGHTS)
    assert (result.count, result.inside) == (2, pytest.approx(sum(WEIGHTS)))
    assert result.entropy == pytest.approx(-sum(p * math.log(p) for p in shares))
    assert result.marginals.types[0] == pytest.approx({"n n.l": shares[0], "n": shares[1]})
    assert result.marginals.links[2, 3] == pytest.approx(1)


def test_a_floor_leaves_out_the_light_links():
    every = underlink.parse(TEXT, FLIES, marginals=True).marginals
    heavy = underlink.parse(TEXT, FLIES, min_marginal=0.5).marginals
    assert heavy.links == {link: p for link, p in every.links.items() if p >= 0.5} != every.links
    assert heavy.types == every.types
    with pytest.raises(underlink.InputError, match="probability"):
        underlink.parse(TEXT, FLIES, min_marginal=2)


def test_samples_follow_the_weights_and_the_seed():
    draws = underlink.parse(TEXT, FLIES, sample=2000, seed=1).parses
    assert sum(parse.types[0] == "n" for parse in draws) / 2000 == pytest.approx(0.4, abs=0.05)
    assert draws == underlink.parse(TEXT, FLIES, sample=2000, seed=1).parses


def test_counts_are_integers_of_any_size():
    assert underlink.reduce(attachments(60), count=True).count == math.comb(120, 60) // 61
    assert underlink.parse("a", CYCLIC, count=True).count == math.inf
    assert underlink._result._integer("1" + "0" * 5000) == 10**5000


def test_iteration_is_lazy():
    types = attachments(60)
    assert len(set(islice(underlink.iter_parses({"words": types, "types": types}), 50))) == 50
    assert [p.weight for p in islice(underlink.iter_parses("a", CYCLIC), 3)] == pytest.approx([0.5, 0.25, 0.125])
    with pytest.raises(underlink.LimitError):
        underlink.reduce(types, k=None, max_memory=10**7)


def test_tagged_sentences():
    record = {"words": ["a", "b"], "types": ["x", {"n.r s": -1.0, "n": -math.inf}], "log": True, "order": [("x", "n")]}
    assert underlink.parse(record).best.log_weight == -1
    assert not underlink.parse(record, target="n")
    assert underlink.reduce("n | n.r q", target="q")
    for case in map(json.loads, (ROOT / "tests/cases/pregroup.jsonl").read_text("utf8").splitlines()):
        printed = json.loads(underlink.report(case, format="json", count=True))
        assert underlink.parse(case, count=True).count == int(printed["count"])


def test_every_formalism_from_python_values():
    cfg = Grammar.from_dict({"S": ["a S b", ()]}, "cfg")
    assert underlink.parse("a b", cfg).best.tree == "(S a (S) b)"
    rules = [Rule("S", ["A"], [[(0, 0), (0, 1)]]), Rule("A", ["A"], [["a", (0, 0)], ["a", (0, 1)]], 0.5)]
    copy = Grammar.from_rules([*rules, Rule("A", [], [[], []])])
    assert [bool(underlink.parse("a " * n, copy)) for n in (2, 3, 4)] == [True, False, True]
    lambek = Grammar.from_dict({"Kim": "np = k", "runs": r"np\s"}, "lambek")
    assert underlink.parse("Kim runs", lambek).best.term == "runs k"
    assert underlink.parse("Kim runs", lambek.to_pregroup()).best.types == ("np", "np.r s")
    assert underlink.prove(r"np, np\s => s", count=True).count == 1
    assert not underlink.prove("c/(a/a) => c")
    assert underlink.prove("c/(a/a) => c", allow_empty=True)


def test_no_parse_is_an_answer_with_a_reason():
    result = underlink.parse("fruit fleis", FLIES)
    assert not result
    assert result.best is None
    assert result.why["unknown"][0]["suggestions"] == ["flies"]


def test_errors_are_typed_and_placed(tmp_path):
    with pytest.raises(underlink.InputError) as caught:
        Grammar.from_string("a : n\nb : n [x]")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column, str(error)) == (2, 8, str(caught.value))
    with pytest.raises(underlink.FileError):
        Grammar.open(tmp_path / "none.pg")
    with pytest.raises(underlink.UndecidedError):
        underlink.reduce(attachments(2), engine="lazy", count=True)
    with pytest.raises(underlink.DivergesError):
        underlink.parse("a", CYCLIC, k=None)
    with pytest.raises(underlink.UnsupportedError):
        underlink.parse("a", CYCLIC).best.to_discopy()
    with pytest.raises(underlink.InputError, match="'a'|\"a\""):
        Grammar.from_dict({"a": "n.q"})
    with pytest.raises(underlink.InputError, match="^in the type `n.x`"):
        underlink.parse({"words": ["a"], "types": ["n.x"]})
    with pytest.raises(underlink.InputError, match="whole number"):
        underlink.parse("a", k=1.5)
    with pytest.raises(TypeError, match="no option 'cuont'"):
        underlink.parse("a", cuont=True)


def test_a_bad_sentence_does_not_cost_the_batch_its_answers(tmp_path):
    nan = {"words": ["a"], "types": [[["s", math.nan]]]}
    results = underlink.parse_batch(["Bob runs", 3, "\ud800", nan, {"words": ["a"]}, ["Bob", "runs"]], threads=2)
    assert [result.accepted for result in results] == [True, None, None, None, None, True]
    with pytest.raises(underlink.InputError):
        _ = results[1].best
    path = tmp_path / "in.jsonl"
    path.write_text('{"words":["a"],"types":["s"]}\n\n{"words":\n', "utf-16")
    good, bad = underlink.parse_file(path)
    assert good
    assert (bad.error.line, bad.error.file) == (3, str(path))


def test_a_batch_lets_other_threads_run_and_stops_on_ctrl_c():
    types = attachments(400)
    # A job that a shell starts in the background inherits an ignored SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer can only fire if the batch has released the interpreter.
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            underlink.parse_batch([{"words": types, "types": types}] * 20, count=True, threads=2, timeout=2)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_reducts_parse_to_the_same_weights():
    reduct = underlink.reduct(TEXT, FLIES)
    assert [parse.weight for parse in underlink.iter_parses(TEXT, reduct.grammar)] == pytest.approx(WEIGHTS)
    assert reduct.origins


class Strings(underlink.Semiring):
    def zero(self):
        return frozenset()

    def one(self):
        return frozenset([()])

    def add(self, left, right):
        return left | right

    def mul(self, left, right):
        return frozenset(a + b for a in left for b in right)

    def value(self, step):
        return frozenset([(step.label,)]) if step.kind in ("entry", "rule") else self.one()


def test_a_semiring_in_python():
    assert underlink.evaluate(TEXT, Strings(), FLIES) == {parse.types for parse in underlink.iter_parses(TEXT, FLIES)}
    assert underlink.evaluate("fruit", Strings(), FLIES) == frozenset()
    assert underlink.evaluate("a", Strings(), Grammar.from_string("S -> A\nA -> 'a'", "cfg")) == {("A", "S")}
    assert underlink.evaluate(underlink.Sequent(r"a, a\b => b"), Strings()) == {("a", r"a\b")}

    class Broken(Strings):
        def mul(self, left, right):
            raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        underlink.evaluate(TEXT, Broken(), FLIES)


def test_a_star_sums_a_cycle_that_never_settles():
    class Parses(underlink.Semiring):
        def zero(self):
            return 0

        def one(self):
            return 1

        def add(self, left, right):
            return left + right

        def mul(self, left, right):
            return left * right if left and right else 0

        def value(self, step):
            return 1

        def star(self, value):
            return float("inf") if value else 1

    assert underlink.evaluate("a", Parses(), Grammar.from_string("S -> S | 'a'", "cfg")) == float("inf")


@pytest.mark.parametrize(
    ("grammar", "text"),
    [
        (FLIES, TEXT),
        (CYCLIC, "a"),
        (SCOPE, "everyone loves someone"),
        (SCOPE.to_pregroup(), "everyone loves someone"),
        (Grammar.english(), "Alice loves Bob"),
    ],
)
def test_grammars_and_results_pickle(grammar, text):
    before = underlink.parse(text, grammar, k=2, count=True, marginals=True)
    for after in pickle.loads(pickle.dumps(before)), underlink.parse(text, pickle.loads(pickle.dumps(grammar)), k=2):
        assert before.parses
        assert after.parses == before.parses
        assert after.best.to_svg() == before.best.to_svg()
    assert pickle.loads(pickle.dumps(before)).marginals == before.marginals


def test_training(tmp_path):
    corpus = ROOT / "tests/cases/corpus.txt"
    losses = []
    model = underlink.train(corpus, epochs=60, progress=lambda _, loss: losses.append(loss))
    assert losses[-1] < losses[0]
    model.save(tmp_path / "m.model")
    tagged = underlink.read_corpus(corpus)
    for copy in Grammar.open(tmp_path / "m.model"), pickle.loads(pickle.dumps(model)):
        assert underlink.score(tagged, copy) == underlink.score(corpus, model)
    assert underlink.score(corpus, model).word_accuracy > 0.8

    grammar, likelihoods = underlink.reestimate([TEXT, "fruit flies"], FLIES, iterations=3)
    assert likelihoods == sorted(likelihoods)
    assert underlink.parse(TEXT, pickle.loads(pickle.dumps(grammar))).best.types[1] == "n.r s"


def test_analyze():
    assert underlink.analyze(FLIES, [TEXT])["observed"]["sentences"] == 1
    assert underlink.analyze(FLIES, max_length=2)["proved"]["complexity"] == 2


def test_the_command_and_a_light_import():
    command = Path(sys.executable).with_name("underlink")
    done = subprocess.run(
        [command, "reduce", "n", "--check", "--format", "json"], capture_output=True, check=False, timeout=60
    )
    assert (done.returncode, json.loads(done.stdout)["accepted"]) == (1, False)
    code = "import sys, underlink; assert not {'numpy', 'nltk', 'discopy', 'typing_extensions'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


def test_the_marginals_of_one_category_with_two_meanings_add():
    lexicon = underlink.Grammar.from_string("bank : s [0.75] = shore | s [0.25] = lender", "lambek")
    assert underlink.parse("bank", lexicon, marginals=True).marginals.types == [{"s": pytest.approx(1)}]
