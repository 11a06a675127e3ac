/** The playground, used as a person would use it. */

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { BROWSERS, resize, serve, until } from "./browsers.js";

for (const [name, launch] of Object.entries(BROWSERS)) {
  describe(name, () => {
    let [site, browser, page] = [];
    const faults = [];

    const settled = () => until(page, () => document.querySelector("#view").ariaBusy === "false");
    const text = (selector) => page.$eval(selector, (element) => element.textContent);
    const texts = (selector) => page.$$eval(selector, (all) => all.map((element) => element.textContent));
    const focus = (selector) => page.$eval(selector, (element) => element.focus());
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };

    /** Follows a link within the page, which keeps its worker. */
    async function open(fields, waits = true) {
      const follow = (hash) =>
        new Promise((resolve) => {
          addEventListener("hashchange", () => resolve(), { once: true });
          location.hash = `${hash}&visit=${performance.now()}`;
        });
      await page.evaluate(follow, String(new URLSearchParams(fields)));
      if (waits) await settled();
    }

    before(async () => {
      [site, browser] = await Promise.all([serve(), launch()]);
      page = await browser.newPage();
      page.on("pageerror", (error) => faults.push(error));
      await resize(page, 1280, 900);
      await page.goto(`${site.url}#grammar=toy`);
      await settled();
    });

    after(async () => {
      await browser?.close();
      site?.close();
    });

    test("a model is fetched only when it is chosen, and again if that failed", async () => {
      assert.equal(site.requests.filter((file) => file.endsWith(".model")).length, 0);
      site.missing.add("english-small.model");
      await page.select("#example", "english-small");
      await settled();
      assert.match(await text("#view .error"), /404/);
      site.missing.clear();
      await page.click("button.primary");
      await settled();
      assert.match(await text("#summary"), /^Parse 1( of \d+)?probability [\d.]+%$/);
      assert.ok((await texts("td")).includes("nsubj"));
      assert.ok(!site.requests.includes("english.model"));
    });

    test("the keyboard steps through parses, and the link keeps the place", async () => {
      await open({ grammar: "toy", sentence: "" });
      await focus("#sentence");
      await page.keyboard.type("fruit flies like bananas");
      await press("Enter");
      await settled();
      assert.match(await text("#summary"), /^Parse 1 of 2probability 60%/);
      await focus("#forth");
      await press("ArrowRight");
      await until(page, () => location.hash.includes("parse=2"));
      await page.reload();
      await settled();
      assert.match(await text("#summary"), /^Parse 2 of 2probability 40%/);
      await until(page, () => document.querySelector(".picture img").naturalWidth > 100);
    });

    test("more parses are found as the reader steps on", async () => {
      await open({ grammar: "pcfg", text: "S -> S S | 'a'", sentence: "a a a a a a", parse: 19 });
      await page.click("#forth");
      await settled();
      await press("Enter");
      assert.match(await text("#summary"), /^Parse 21 of 42/);
    });

    test("SVG, TikZ and JSON are saved", async () => {
      await open({ grammar: "toy" });
      const saved = await page.evaluate(() => {
        const blobs = [];
        const { createObjectURL } = URL;
        URL.createObjectURL = (blob) => blobs.push(blob) && createObjectURL(blob);
        for (const format of ["svg", "tikz", "json"]) {
          const click = HTMLAnchorElement.prototype.click;
          HTMLAnchorElement.prototype.click = () => {};
          document.getElementById(`save-${format}`).click();
          HTMLAnchorElement.prototype.click = click;
        }
        return Promise.all(blobs.map((blob) => blob.text()));
      });
      assert.match(saved[0], /^<svg.*bananas/);
      assert.match(saved[1], /\\begin\{tikzpicture\}/);
      assert.equal(JSON.parse(saved[2]).count, "2");
    });

    test("every example parses its first sentence, and has all its views", async () => {
      const examples = await page.$$eval("#example option", (all) => all.map((option) => option.value));
      for (const grammar of examples.filter((id) => id !== "english")) {
        await open({ grammar });
        assert.deepEqual([await texts("#problems li"), (await page.$$(".picture img")).length], [[], 1], grammar);
        const tabs = await page.$$eval("[role=tab]:not([hidden])", (all) => all.map(({ id }) => id.slice(4)));
        for (const view of tabs.slice(1)) {
          await open({ grammar, view, step: 999_999 });
          assert.deepEqual(await texts("#view .error"), [], `${grammar} ${view}`);
        }
      }
    });

    test("an error is shown at its line, and a sentence with no parse has a diagnosis", async () => {
      await open({ grammar: "toy", text: "Ida : n\nhums : n.r s\n", sentence: "Ida hum" });
      assert.match(await text("#view"), /No parse.*The grammar lacks hum\. Did you mean hums\?/);
      await focus("#text");
      await page.$eval("#text", (area) => area.setSelectionRange(999, 999));
      await page.keyboard.type("hum : n.x");
      await settled();
      assert.match(await text("#problems"), /^Line 3, column \d+/);
      assert.deepEqual(await texts("#lines .error"), ["hum : n.x"]);
      await press("Backspace");
      await page.keyboard.type("r s");
      await settled();
      assert.match(await text("#summary"), /^The only parse/);
    });

    test("a grammar is begun from a sample, in every notation", async () => {
      await open({ grammar: "english-small" });
      await page.click("#write");
      for (const format of await page.$$eval("#format option", (all) => all.map((option) => option.value))) {
        await page.select("#format", format);
        await settled();
        assert.equal(await page.$eval("#text", (area) => area.value), await text("#notation pre"));
        assert.deepEqual([await texts("#problems li"), await text("#summary h2")], [[], "The only parse"], format);
      }
    });

    test("numbers and marks keep to their lines as those wrap and change", async () => {
      const grammar = `# ${"a long comment,\twith 猫 ".repeat(12)}\n${"x".repeat(200)} : n\n\n`.repeat(5);
      await open({ grammar: "toy", text: `${grammar}Ida : n.x\nMax : n` });
      await page.click("#problems button");
      await press("Backspace", "Enter", "Enter", "Backspace");
      const { value, overflow } = await page.$eval("#text", (area) => {
        area.style.height = "0";
        const overflow = area.scrollHeight - document.querySelector("#lines").offsetHeight;
        area.style.height = "";
        return { value: area.value, overflow };
      });
      assert.equal(value.slice(grammar.length), "Ida : \n.x\nMax : n");
      assert.deepEqual([await texts("#lines div"), overflow], [value.split("\n"), 0]);
    });

    test("the stack and the agenda go a step at a time", async () => {
      await open({ grammar: "toy", sentence: "Alice loves Bob and Claire" });
      await focus("#tab-parses");
      await press("ArrowRight");
      await settled();
      await focus("#forth");
      await press(...Array(6).fill("Enter"));
      assert.match(await text("#summary"), /^Repair: nr of “and” looks back, and takes n of “Bob” .* frees nl of/);
      assert.deepEqual(await texts("#stack li"), ["s of “loves”", "nl of “loves”"]);
      await open({ grammar: "pcfg", text: "S -> A A [1]\nA -> 'a' [0.5]", sentence: "a a", view: "agenda", step: 4 });
      assert.deepEqual(await texts("#agenda li > .item, #agenda li > .weight"), ["S 0–2goal", "0.25", "0.25"]);
      await page.click("#play");
      await until(page, () => document.querySelector("#summary").textContent.includes("the search ends"));
      assert.equal((await texts("#chart .item")).length, 5);
    });

    test("the item at the head of the agenda is the next to be finished", async () => {
      await open({ grammar: "toy", view: "agenda" });
      const steps = await page.evaluate(() =>
        Array.from({ length: document.querySelector("#slider").max }, () => {
          const head = document.querySelector("#agenda .item").textContent;
          document.querySelector("#forth").click();
          return [head, document.querySelector("#summary .item").textContent];
        }),
      );
      assert.ok(steps.length > 10);
      for (const [head, finished] of steps) assert.equal(head, finished);
    });

    test("a sentence is built a word at a time", async () => {
      await open({ grammar: "cooking", sentence: "chef", view: "words" });
      const word = await text("#next-0");
      await page.click("#next-0");
      await settled();
      assert.equal(await page.$eval("#sentence", (input) => input.value), `chef ${word}`);
      await page.click("#sample-0");
      await settled();
      assert.match(await text("#summary"), /^The only parse/);
    });

    test("a long parse is stopped, or gives way to the next question", async () => {
      const endless = { grammar: "pcfg", text: "S -> S S | 'a'", sentence: "a ".repeat(1500) };
      const working = () => until(page, () => document.querySelector("#status").textContent === "Parsing…");
      await open(endless, false);
      await working();
      await press("Escape");
      assert.match(await text("#view"), /^Stopped/);
      await page.click("button.primary");
      await working();
      await open({ ...endless, sentence: "a a a" });
      assert.match(await text("#summary"), /^Parse 1 of 2/);
    });

    test("text from a link stays text", async () => {
      const markup = "</textarea></text><img/src=x/class=injected><script>document.title=1</script>";
      const grammars = [`"${markup}" : s`, `"${markup}x" : s`, `${markup} ${markup} : :`];
      for (const [at, view] of ["parses", "stack", "agenda", "words", "parses", "parses"].entries()) {
        const grammar = grammars[Math.max(at - 3, 0)];
        await open({ grammar: "toy", text: grammar, sentence: markup, view, engine: markup, parse: markup });
        assert.equal(await page.$eval("#text", (area) => area.value), grammar);
        assert.deepEqual(await texts("body script, body img[src^=x]"), []);
        if (at > 0 && at < 5) assert.ok((await text("#view")).includes(markup), view);
      }
    });

    test("nothing is wider than a phone", async () => {
      await resize(page, 320, 640);
      for (const view of ["parses", "stack", "agenda", "words"]) {
        await open({ grammar: "toy", sentence: "Alice sees the old men with a telescope in the park", view, step: 9 });
        assert.ok(await page.$eval("html", (root) => root.scrollWidth <= root.clientWidth), view);
      }
    });

    test("a picture is fitted to a phone if it can still be read, or if the reader asks", async () => {
      const scrolls = () => page.$eval(".picture", (figure) => figure.scrollWidth > figure.clientWidth);
      await open({ grammar: "toy", sentence: "Alice sees the old men and the old women with a telescope in the park" });
      await until(page, () => !document.querySelector("#fit").checked);
      assert.equal(await scrolls(), true);
      await page.click("#fit");
      assert.equal(await scrolls(), false);
    });

    test("it called nobody else, and threw nothing", async () => {
      const urls = await page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.name));
      assert.ok(urls.length > 0);
      assert.deepEqual(
        urls.filter((url) => !url.startsWith(site.url) && !url.startsWith("data:")),
        [],
      );
      assert.deepEqual(faults, []);
    });
  });
}
