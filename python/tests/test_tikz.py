"""TikZ output under pdflatex."""

import re
import shutil
import subprocess

import pytest

import underlink

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def typeset(parse, folder):
    """The width and height in points, once TeX has met no error and lacked no character."""
    (folder / "picture.tex").write_text(
        "\\documentclass[12pt]{article}\\usepackage{tikz}\\tracinglostchars=3\\begin{document}\n"
        f"\\setbox0=\\hbox{{{parse.to_tikz()}}}\\typeout{{size \\the\\wd0 \\space\\the\\ht0}}\\box0\\end{{document}}\n",
        encoding="utf-8",
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "picture.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]
    return tuple(map(float, re.search(r"size ([\d.]+)pt ([\d.]+)pt", done.stdout).groups()))


def test_greek_and_markup(tmp_path):
    words = ["αβγδεζηθικλμνξοπρςστυφχψω", "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", "ϵϑϰϖϱϕάΐΏ", "ᾠδῇ ὁ α\u0301 x₃", "\\{}$&#^_%~é"]
    parse = underlink.parse({"words": words, "types": ["σ", "σ.r s Ω.l", "Ω", "1", "1"]}).best
    assert typeset(parse, tmp_path)[0] > 300
    assert r"$\rho$$\varsigma$$\sigma$$\tau$" in parse.to_tikz()
    assert r"$\mathrm{P}$$\mathrm{\Sigma}$$\mathrm{T}$" in parse.to_tikz()


def test_a_proof_net(tmp_path):
    assert min(typeset(underlink.prove(r"s/(np\s), np\s => s").best, tmp_path)) > 50


@pytest.mark.parametrize("types", [["n n.l"] * 263 + ["n", "n.r s"], ["n"] * 800 + ["n.r"] * 800 + ["s"]])
def test_a_diagram_too_large_for_tex_is_scaled_to_fit(types, tmp_path):
    parse = underlink.parse({"words": ["particular"] * len(types), "types": types}).best
    assert 10_000 < max(typeset(parse, tmp_path)) < 14_400


def test_a_tree_too_tall_for_tex_is_scaled_to_fit(tmp_path):
    parse = underlink.parse("a " * 600 + "b", underlink.Grammar.from_dict({"S": ["a S", "b"]}, "cfg")).best
    assert 10_000 < typeset(parse, tmp_path)[1] < 14_400
