"""TikZ output under pdflatex."""

import pickle
import re
import shutil
import subprocess
import sys

import pytest

import underlink

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def typeset(tikz, folder):
    """The width and height in points, once TeX has met no error and lacked no character."""
    (folder / "picture.tex").write_text(
        "\\documentclass[12pt]{article}\\usepackage{tikz}\\tracinglostchars=3\\begin{document}\n"
        f"\\setbox0=\\hbox{{{tikz}\\unskip}}\\typeout{{size \\the\\wd0 \\space\\the\\ht0}}\\box0\\end{{document}}\n",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "picture.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]
    return tuple(map(float, re.search(r"size ([\d.]+)pt ([\d.]+)pt", done.stdout).groups()))


def test_greek_and_markup(tmp_path):
    words = ["αβγδεζηθικλμνξοπρςστυφχψω", "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", "ϵϑϰϖϱϕάΐΏ", "ᾠδῇ ὁ α\u0301 x₃", "\\{}$&#^_%~é"]
    parse = underlink.parse({"words": words, "types": ["σ", "σ.r s Ω.l", "Ω", "1", "1"]}).best
    assert typeset(parse.to_tikz(), tmp_path)[0] > 300
    assert r"$\rho$$\varsigma$$\sigma$$\tau$" in parse.to_tikz()
    assert r"$\mathrm{P}$$\mathrm{\Sigma}$$\mathrm{T}$" in parse.to_tikz()


def test_a_proof_net(tmp_path):
    assert min(typeset(underlink.prove(r"s/(np\s), np\s => s").best.to_tikz(), tmp_path)) > 50


@pytest.mark.parametrize("types", [["n n.l"] * 263 + ["n", "n.r s"], ["n"] * 800 + ["n.r"] * 800 + ["s"]])
def test_a_diagram_too_large_for_tex_is_scaled_to_fit(types, tmp_path):
    parse = underlink.parse({"words": ["particular"] * len(types), "types": types}).best
    assert 10_000 < max(typeset(parse.to_tikz(), tmp_path)) < 14_400
    assert typeset(parse.to_tikz(width="300pt"), tmp_path)[0] == pytest.approx(300, rel=0.01)


def test_a_tree_too_tall_for_tex_is_scaled_to_fit(tmp_path):
    parse = underlink.parse("a " * 600 + "b", underlink.Grammar.from_dict({"S": ["a S", "b"]}, "cfg")).best
    assert 10_000 < typeset(parse.to_tikz(), tmp_path)[1] < 14_400


def test_a_width_only_shrinks(tmp_path):
    short, long = (underlink.parse({"words": ["word"] * n, "types": ["1"] * (n - 1) + ["s"]}).best for n in (2, 40))
    natural = typeset(short.to_tikz(), tmp_path)
    assert typeset(short.to_tikz(width=r"\linewidth"), tmp_path) == pytest.approx(natural, abs=0.1)
    assert typeset(long.to_tikz(width=r".5\textwidth"), tmp_path)[0] == pytest.approx(195, abs=0.1)
    with pytest.raises(underlink.InputError, match="no width"):
        short.to_tikz(width="wide")


def test_words_glosses_and_types_do_not_touch(tmp_path):
    words = ["WWW.MAMMAMWOMMAM.COM", "mummmmmmmmmmmmmmm", "il", "il", "OKLAHOMA", "x"]
    types = ["pi3_m", "pi3_m.r NOM_MWM.l.l mm1.l", "mm1", "NOM_MWM.l", "Ω_é", "Ω_é.r s"]
    parse = underlink.parse({"words": words, "types": types}).best
    tikz = parse.to_tikz(gloss="a b 3SG.M.NOM=WOMAN 3SG.M.NOM=WOMAN $_ \\{")
    checks = "".join(
        f"\\pgfpointdiff{{\\pgfpointanchor{{{row}{at}}}{{east}}}}{{\\pgfpointanchor{{{row}{at + 1}}}{{west}}}}"
        f"\\pgfgetlastxy\\gap\\rise\\ifdim\\gap<0pt\\errmessage{{{row}{at} touches the next}}\\fi"
        for row, count in [("w", 6), ("g", 6), ("t", 9)]
        for at in range(count - 1)
    )
    assert typeset(tikz.replace("\\end{", checks + "\\end{"), tmp_path)[1] > typeset(parse.to_tikz(), tmp_path)[1]


def test_trees_and_nets_take_a_gloss_too(tmp_path):
    tree = underlink.parse("elle dort", underlink.Grammar.from_dict({"S": ["elle dort"]}, "cfg")).best
    for parse in tree, underlink.prove(r"pi3*n_f, (pi3*n_f)\s => s").best:
        tikz = parse.to_tikz(gloss=["she", "sleeps"], width="5cm")
        assert tikz.index("{she}") < tikz.index("{sleeps}") and typeset(tikz, tmp_path)[0] < 143
        copy = pickle.loads(pickle.dumps(parse))
        assert copy.to_tikz() == parse.to_tikz()
        with pytest.raises(underlink.UnsupportedError, match="pickled"):
            copy.to_tikz(width="5cm")


def test_the_command_has_the_same_options(tmp_path):
    (tmp_path / "g.pg").write_text("elle : pi3\ndort : pi3.r s\nlit : pi3.r s\n")

    def run(*flags):
        command = [sys.executable, "-m", "underlink", "parse", "-g", tmp_path / "g.pg", "elle dort", "elle lit"]
        return subprocess.run([*command, *flags], capture_output=True, encoding="utf-8")

    options = {"format": "tikz", "width": "2cm", "verbatim": True}
    pairs = [("elle dort", "she sleeps"), ("elle lit", "she reads")]
    wanted = "".join(underlink.report(text, tmp_path / "g.pg", gloss=gloss, **options) for text, gloss in pairs)
    flags = ["--tikz-width", "2cm", "--tikz-verbatim", "--gloss", "she sleeps", "--gloss", "she reads"]
    assert run("--format", "tikz", *flags).stdout == wanted
    assert "--gloss needs --format tikz" in run(*flags).stderr
