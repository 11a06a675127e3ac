"""`--format html` and the notebook's view, in headless Chromium."""

import json
import os
import pickle
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

import underlink

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")

# The two parses weigh 3 and 1.
TELESCOPE = {
    "words": ["Ann", "saw", "men", "with", "hats"],
    "types": ["n", "n.r s n.l", "n", [["n.r n n.l", 3], ["s.r s n.l", 1]], "n"],
}
PCFG = """
S -> NP VP [1.0]
NP -> 'Ann' [0.3] | 'men' [0.3] | 'hats' [0.2] | NP PP [0.2]
VP -> 'saw' NP [0.7] | VP PP [0.3]
PP -> 'with' NP [1.0]
"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, which may then make no request and meet no error."""
    context, faults, file = browser.new_context(viewport={"width": 800, "height": 600}), [], tmp_path / "page.html"

    def show(html):
        file.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
        for event in "pageerror", "console", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.goto(file.as_uri())
        return page

    yield show
    context.close()
    assert faults == []


def run(*arguments, lines=()):
    text = "".join((line if isinstance(line, str) else json.dumps(line)) + "\n" for line in lines)
    command = [sys.executable, "-m", "underlink", *map(os.fspath, arguments), "--format", "html"]
    html = subprocess.run(command, input=text, capture_output=True, encoding="utf-8").stdout
    assert html.startswith("<!DOCTYPE html>") and html.endswith("</html>\n") and html.count("<html") == 1
    return html


def wires(page):
    """The name, strength and newness of each wire that shows."""
    script = """wires => wires.map(wire => [
        wire.textContent.split(":")[0], +wire.style.getPropertyValue("--strength"), wire.matches(".changed")])"""
    return sorted(map(tuple, page.locator("svg:visible .wire").evaluate_all(script)))


def test_a_reader_steps_through_parses_by_keyboard(show):
    page = show(run("parse", "-k", "5", lines=[TELESCOPE, TELESCOPE]))
    first, second = page.locator("section").all()
    expect(first.locator("label")).to_have_text(["1 75%", "2 25%"])
    sure = [("Ann ∪ saw", 1, False), ("with ∪ hats", 1, False)]
    best = [*sure, ("men ∪ with", 0.75, False), ("saw ∪ with", 1, False), ("saw ⇒", 0.75, False)]
    assert wires(first) == sorted(best)
    expect(first.locator("dl:visible")).to_have_count(0)

    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert wires(first) == sorted([*sure, ("saw ∪ men", 0.25, True), ("saw ∪ with", 1, False), ("with ⇒", 0.25, True)])
    expect(first.locator("dd:visible")).to_have_text(
        ["with n.r n n.l → s.r s n.l", "saw ∪ men with ⇒", "men ∪ with saw ⇒"]
    )
    expect(first.locator("svg:visible .word.changed")).to_have_text(["with"])
    assert wires(second) == sorted(best)

    for key in "Tab", "End", "ArrowLeft":
        page.keyboard.press(key)
    expect(page.locator(".types:visible td")).to_have_text(["n.r n n.l", "75%", "s.r s n.l", "25%"])
    expect(page.locator(".types:visible .current td").first).to_have_text("s.r s n.l")
    page.keyboard.press("Escape")
    expect(page.locator(".types:visible")).to_have_count(0)
    page.keyboard.press("Tab")
    expect(second.locator("input").first).to_be_focused()


def test_a_word_shows_its_types_while_it_is_pointed_at(show):
    page = show(run("parse", lines=[TELESCOPE]))
    page.locator(".word", has_text="with").hover()
    expect(page.locator(".types:visible td")).to_have_text(["n.r n n.l", "75%", "s.r s n.l", "25%"])
    page.locator("h2").hover()
    expect(page.locator(".types:visible")).to_have_count(0)


def luminance(colour):
    red, green, blue = (((float(part) / 255 + 0.055) / 1.055) ** 2.4 for part in colour[4:-1].split(","))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_is_legible(show, scheme):
    page = show(run("parse", "-k", "2", lines=[TELESCOPE]))
    page.emulate_media(color_scheme=scheme)

    def style(selector, name):
        return page.locator(selector).first.evaluate("(part, name) => getComputedStyle(part)[name]", name)

    paper = luminance(style("body", "backgroundColor"))
    assert (paper > 0.5) == (scheme == "light")
    for part in (".facts", "color"), (".word text", "fill"), (".wire", "stroke"), (".wire.changed", "stroke"):
        darker, lighter = sorted([paper, luminance(style(*part))])
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5
    assert float(style('.wire[style*="0.750"]', "strokeOpacity")) < float(style(".wire", "strokeOpacity")) == 1


def test_a_long_sentence_scrolls_to_its_changes(show):
    long = {"words": ["little"] * 55 + TELESCOPE["words"], "types": ["n n.l"] * 55 + TELESCOPE["types"]}
    page = show(run("parse", "-k", "2", lines=[long]))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    expect(page.locator("svg:visible .word", has_text="with")).not_to_be_in_viewport()
    page.get_by_role("radio").last.check()
    expect(page.locator("svg:visible .word.changed")).to_be_in_viewport()
    for key in "Tab", "End":
        page.keyboard.press(key)
    expect(page.locator(".word:focus")).to_have_text("hats")
    expect(page.locator(".types:visible")).to_be_in_viewport(ratio=1)


def test_trees_and_readings(show, tmp_path):
    (tmp_path / "g.pcfg").write_text(PCFG)
    page = show(run("parse", "-g", tmp_path / "g.pcfg", "--all", "Ann saw men with hats"))
    expect(page.locator("label")).to_have_text(["1 60%", "2 40%"])
    page.get_by_role("radio").last.check()
    assert [wire for wire in wires(page) if wire[1:] != (1, False)] == [("NP [men with hats]", 0.4, True)]
    expect(page.locator("dd:visible")).to_have_text(["NP [men with hats]", "VP [saw men]"])

    sequent = r"s/(np\s), (np\s)/np, (s/np)\s => s"
    page = show(run("prove", "--all", sequent))
    for button, reading in zip(page.get_by_role("radio").all(), underlink.prove(sequent, k=None), strict=True):
        button.check()
        expect(page.locator(".notes p:visible")).to_have_text(f"⇒ {reading.term}, probability 50%, weight 1")
        assert len(wires(page)) == len(reading.links)
        assert [strength for name, strength, _ in wires(page) if name.endswith("⇒")] == [0.5]


def test_a_failure_shows_its_pieces_and_an_error_its_cause(show, tmp_path):
    (tmp_path / "g.pg").write_text("Ann : n\nruns : n.r s\n")
    page = show(run("parse", "-g", tmp_path / "g.pg", "Ann runs Ann", "Ann rusn"))
    expect(page.locator("section").first.locator("figcaption")).to_have_text(["⇒ s", "⇒ n"])
    expect(page.locator(".unknown")).to_have_text("Unknown word: rusn. Did you mean runs?")

    page = show(run("parse", lines=[{"words": ["a"], "types": ["n..r"]}, TELESCOPE]))
    expect(page.locator("section")).to_have_count(2)
    expect(page.locator(".error")).to_contain_text("n..r")


MARKUP = ['</svg></script><img src="x.png">', '"><b>&amp;', "<!--", "'"]


def test_text_stays_text(show):
    record = {"id": MARKUP[0], "words": MARKUP, "types": ["n", [["n.r s n.l", 2], ["n.r s", 1]], ["n", "s.r s"], "1"]}
    page = show(run("parse", "-k", "2", lines=[record, {**record, "types": ["n"] * 4}, {**record, "types": MARKUP}]))
    expect(page.locator(".id")).to_have_text([MARKUP[0]] * 3)
    expect(page.locator("svg:visible .word")).to_have_text(MARKUP)
    page.get_by_role("radio").last.check()
    expect(page.locator("dd:visible b")).to_have_text(MARKUP[1:3])
    expect(page.locator("main img, main script")).to_have_count(0)

    grammar = underlink.Grammar.from_rules([underlink.Rule(MARKUP[0], [], [[MARKUP[1]]])])
    frame = show(underlink.parse([MARKUP[1]], grammar)._repr_html_()).frame_locator("iframe")
    expect(frame.locator("svg text")).to_have_text(MARKUP[:2])
    expect(frame.locator("main img, main script")).to_have_count(0)


def test_a_notebook_shows_each_result_in_a_frame_that_fits(show):
    results = underlink.parse_batch([TELESCOPE, {"words": ["a"], "types": ["n"]}], k=2)
    page = show("<!DOCTYPE html><meta charset=utf-8>" + "".join(result._repr_html_() for result in results))
    parsed, failed = page.main_frame.child_frames
    parsed.get_by_role("radio").last.check()
    expect(parsed.locator(".notes p:visible")).to_contain_text("probability 25%")
    expect(failed.locator(".error")).to_have_text("No parse.")
    for frame in parsed, failed:
        frame.wait_for_function("() => [1, 2, 3].includes(innerHeight - document.body.offsetHeight)")

    copy = pickle.loads(pickle.dumps(results[0]))
    assert (copy._repr_html_(), copy._repr_svg_()) == (None, results[0].best.to_svg())
