"""`--format html` and the notebook's view, in headless Chromium."""

import json
import os
import pickle
import re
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
LONG = {"words": ["little"] * 55 + TELESCOPE["words"], "types": ["n n.l"] * 55 + TELESCOPE["types"]}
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
    pages, faults, file = [], [], tmp_path / "page.html"

    def show(html, width=800, height=600, **options):
        file.write_text(html, encoding="utf-8")
        page = browser.new_page(viewport={"width": width, "height": height}, **options)
        pages.append(page)
        page.on("request", lambda request: request.url.startswith((file.as_uri(), "data:")) or faults.append(request))
        for event in "pageerror", "console", "dialog":
            page.on(event, lambda fault: faults.append(fault))
        page.goto(file.as_uri())
        return page

    yield show
    for page in pages:
        page.close()
    assert faults == []


def run(*arguments, lines=()):
    text = "".join((line if isinstance(line, str) else json.dumps(line)) + "\n" for line in lines)
    command = [sys.executable, "-m", "underlink", *map(os.fspath, arguments), "--format", "html"]
    html = subprocess.run(command, input=text, capture_output=True, encoding="utf-8").stdout
    assert html.startswith("<!DOCTYPE html>") and html.endswith("</html>\n") and html.count("<html") == 1
    return html


def wires(part):
    """The title, opacity and newness of each wire that shows, once a reader has pointed at its picture."""
    part.locator("svg:visible").hover(position={"x": 1, "y": 1})
    script = """wires => wires.map(wire =>
        [wire.textContent.replace(" on average", ""), +getComputedStyle(wire).opacity, wire.matches(".changed")])"""
    return sorted(map(tuple, part.locator("svg:visible .wires path").evaluate_all(script)))


def word(page, text):
    return page.locator("svg:visible .words").get_by_text(text, exact=True)


def is_whole(picture):
    """Whether none of it is cut off, or out of the window to the side."""
    return picture.evaluate("""svg => {
        const parts = [svg, svg.querySelector(".words"), svg.parentNode];
        const [own, drawn, stage] = parts.map(part => part.getBoundingClientRect());
        return drawn.left >= own.left && drawn.right <= own.right && own.right <= Math.min(stage.right + 1, innerWidth);
    }""")


def test_a_reader_steps_through_parses_by_keyboard(show):
    page = show(run("parse", "-k", "5", lines=[TELESCOPE, TELESCOPE]))
    first, second = page.locator("section").all()
    expect(first.locator("label")).to_have_text(["1 75%", "2 25%"])
    sure = [("Ann ∪ saw: 1 here, 1", 1, False), ("with ∪ hats: 1 here, 1", 1, False)]
    likely = [("men ∪ with: 1 here, 0.75", 0.8, False), ("saw ⇒: 1 here, 0.75", 0.8, False)]
    best = [*sure, *likely, ("saw ∪ with: 1 here, 1", 1, False)]
    assert wires(first) == sorted(best)
    expect(first.locator("dl:visible")).to_have_count(0)

    first.locator("h2 a").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    new = [("saw ∪ men: 1 here, 0.25", 0.6, True), ("with ⇒: 1 here, 0.25", 0.6, True)]
    assert wires(first) == sorted([*sure, *new, ("saw ∪ with: 1 here, 1", 1, True)])
    expect(first.locator("dd:visible")).to_have_text(
        [
            "with n.r n n.l → s.r s n.l",
            "saw n.l ∪ n men saw s ∪ s.r with with s ⇒",
            "saw s ⇒ men n ∪ n.r with saw n.l ∪ n with",
        ]
    )
    expect(first.locator("svg:visible .words .changed")).to_have_text(["with"])
    assert wires(second) == sorted(best)

    for key in "Tab", "End", "ArrowLeft":
        page.keyboard.press(key)
    expect(page.locator(".types:visible td")).to_have_text(["n.r n n.l", "75%", "s.r s n.l", "25%"])
    expect(page.locator(".types:visible .current td").first).to_have_text("s.r s n.l")
    page.keyboard.press("Escape")
    expect(page.locator(".types:visible")).to_have_count(0)
    page.keyboard.press("Tab")
    expect(second.locator("h2 a")).to_be_focused()


def test_a_word_shows_its_types_while_it_is_pointed_at(show):
    page = show(run("parse", lines=[TELESCOPE]))
    word(page, "with").hover()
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
    for part in (".facts", "color"), (".words text", "fill"), (".wires path", "stroke"), ("path.changed", "stroke"):
        darker, lighter = sorted([paper, luminance(style(*part))])
        assert (lighter + 0.05) / (darker + 0.05) >= 4.5
    page.emulate_media(media="print")
    assert luminance(style("body", "backgroundColor")) > 0.9 and luminance(style(".words text", "fill")) < 0.1


@pytest.mark.parametrize("width", [1280, 360])
def test_a_long_sentence_is_fitted_until_the_reader_zooms(show, width):
    page = show(run("parse", "-k", "2", lines=[LONG]), width)
    picture = page.locator("svg:visible")
    assert is_whole(picture)
    fitted = picture.bounding_box()["width"]
    page.get_by_label("Zoom in").click()
    assert picture.bounding_box()["width"] == pytest.approx(1.5 * fitted, abs=1)
    page.get_by_label("Zoom out").click()
    assert is_whole(picture)

    page.get_by_role("button", name="Full size").click()
    assert picture.bounding_box()["width"] == int(picture.get_attribute("width"))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    expect(word(page, "with")).not_to_be_in_viewport()
    page.get_by_role("radio").last.check()
    expect(word(page, "with")).to_be_in_viewport()
    page.emulate_media(media="print")
    assert is_whole(picture)
    page.emulate_media(media="screen")

    page.get_by_role("button", name="Fit").click()
    assert is_whole(picture)
    word(page, "Ann").dblclick()
    assert not is_whole(picture)
    expect(word(page, "Ann")).to_be_in_viewport()


def test_a_picture_that_fits_has_no_buttons_until_the_window_narrows(show):
    page = show(run("parse", lines=[TELESCOPE]))
    expect(page.get_by_role("button")).to_have_count(0)
    page.set_viewport_size({"width": 240, "height": 600})
    expect(page.get_by_role("button")).to_have_count(3)


@pytest.mark.parametrize("height", [600, 130])
def test_types_open_within_the_window(show, height):
    page = show(run("parse", lines=[TELESCOPE] * 8), 360, height)
    for edge in "start", "end":
        target = word(page, "with").nth(4)
        target.evaluate("(word, block) => (word.scrollIntoView({ block }), word.tabIndex = 0, word.focus())", edge)
        expect(page.locator(".types")).to_be_in_viewport(ratio=0.99)
        target.blur()


def test_a_sentence_is_found_as_it_was_typed_and_from_the_index(show):
    lines = [{"id": "a b", "text": "Don't be evil."}] + [{"id": "a b", "text": f"It's {n}."} for n in range(9)]
    page = show(run("parse", "-g", "english-small", lines=lines))
    assert page.evaluate("""[1, 2].map(() => find("Don't be evil."))""") == [True, False]
    page.get_by_text("Index of 10 sentences").click()
    expect(page.locator("section").last).not_to_be_in_viewport()
    page.locator("nav a", has_text="It's 8.").click()
    expect(page.locator(":target h2")).to_have_text("a b It's 8.")
    expect(page.locator(":target")).to_be_in_viewport()


def test_the_key_comes_first_and_has_only_what_the_page_uses(show):
    for k, is_needed in ("1", False), ("2", True):
        page = show(run("parse", "-k", k, lines=[TELESCOPE] * 8))
        expect(page.get_by_label("Key")).to_be_in_viewport(ratio=1)
        assert page.get_by_text("not in the best parse").is_visible() == is_needed


def test_with_no_script_every_parse_shows(show):
    page = show(run("parse", "-k", "2", lines=[TELESCOPE]), java_script_enabled=False)
    expect(page.locator("svg:visible .words")).to_have_text(["Annsawmenwithhats"] * 2)
    expect(page.locator("label:visible")).to_have_count(0)


def test_trees_and_readings(show, tmp_path):
    (tmp_path / "g.pcfg").write_text(PCFG)
    page = show(run("parse", "-g", tmp_path / "g.pcfg", "--all", "Ann saw men with hats"))
    expect(page.locator("label")).to_have_text(["1 60%", "2 40%"])
    page.get_by_role("radio").last.check()
    assert [wire for wire in wires(page) if wire[1:] != (1, False)] == [("NP [men with hats]: 1 here, 0.4", 0.7, True)]
    expect(page.locator("dd:visible")).to_have_text(["NP [men with hats]", "VP [saw men]"])

    sequent = r"s/(np\s), (np\s)/np, (s/np)\s => s"
    page = show(run("prove", "--all", sequent))
    for button, reading in zip(page.get_by_role("radio").all(), underlink.prove(sequent, k=None), strict=True):
        button.check()
        expect(page.locator("figcaption:visible")).to_contain_text(f"⇒ {reading.term}, probability 50%, weight 1")
        assert len(wires(page)) == len(reading.links)
        assert sum(title.endswith("⇒: 1 here, 0.5") for title, _, _ in wires(page)) == 1


def test_a_failure_shows_its_pieces_and_an_error_its_cause(show, tmp_path):
    (tmp_path / "g.pg").write_text("Ann : n\nruns : n.r s\n")
    page = show(run("parse", "-g", tmp_path / "g.pg", "Ann runs Ann", "Ann rusn"))
    expect(page.locator("section").first.locator("figcaption")).to_have_text(["⇒ s", "⇒ n"])
    expect(page.locator(".unknown")).to_have_text("Unknown word: rusn. Did you mean runs?")

    sequent = r"np, s/np => s"
    expect(show(run("prove", sequent)).locator(".reason")).to_contain_text(underlink.prove(sequent).why["reason"])

    page = show(run("parse", lines=[{"words": ["a"], "types": ["n..r"]}, TELESCOPE]))
    expect(page.locator("section")).to_have_count(2)
    expect(page.locator(".error")).to_contain_text("n..r")


MARKUP = ['</svg></script><img src="x.png">', '"><b>&amp;', "<!--", "'"]


def test_text_stays_text(show):
    record = {"id": MARKUP[0], "words": MARKUP, "types": ["n", [["n.r s n.l", 2], ["n.r s", 1]], ["n", "s.r s"], "1"]}
    page = show(run("parse", "-k", "2", lines=[record, {**record, "types": ["n"] * 4}, {**record, "types": MARKUP}]))
    expect(page.locator("h2 a")).to_have_text([MARKUP[0]] * 3)
    # Once in the parse, and once in the pieces of the sentence that has none.
    expect(page.locator("svg:visible .words text")).to_have_text(MARKUP * 2)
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
    expect(parsed.locator("figcaption:visible")).to_contain_text("probability 25%")
    expect(failed.locator(".error")).to_have_text("No parse.")
    expect(page.locator("pre:visible")).to_have_count(0)
    for frame in parsed, failed:
        frame.wait_for_function("() => [1, 2, 3].includes(innerHeight - document.body.offsetHeight)")

    copy = pickle.loads(pickle.dumps(results[0]))
    assert (copy._repr_html_(), copy._repr_svg_()) == (None, results[0].best.to_svg())


def test_a_notebook_that_runs_no_script_shows_the_best_parse(show):
    parsed, failed = underlink.parse_batch([TELESCOPE, {"words": ["<a>"], "types": ["n"]}], k=2)
    html = "<!DOCTYPE html><meta charset=utf-8>" + parsed._repr_html_() + failed._repr_html_()
    page = show(html, java_script_enabled=False)
    assert page.locator("img").bounding_box()["width"] == int(re.search(r'width="(\d+)', parsed.best.to_svg())[1])
    expect(page.locator("pre").last).to_contain_text("<a>\nno parse")
    expect(page.locator("iframe:visible")).to_have_count(0)
    assert page.locator("img").get_attribute("alt") == parsed.best.to_text()


def test_a_style_sheet_can_colour_and_scale_an_svg(show):
    svg = underlink.parse(TELESCOPE, dependencies=True).best.to_svg(dependencies=True)
    script = """() => [["text", "fill"], [".plain", "stroke"], ["g.paper rect", "fill"], ["rect.paper", "fill"]]
        .map(([part, paint]) => getComputedStyle(document.querySelector(part))[paint])"""
    black, white = "rgb(0, 0, 0)", "rgb(255, 255, 255)"
    assert show(f"<body style='color: red'>{svg}").evaluate(script) == [black, black, white, white]
    page = show(f"<style>svg {{ color: white; max-width: 100px; height: auto }} .paper {{ fill: black }}</style>{svg}")
    assert page.evaluate(script) == [white, white, black, black]
    assert page.locator(".words").bounding_box()["width"] < 100
