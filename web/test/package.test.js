/** What `npm pack` would publish, and what the manual says of it. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { load } from "underlink";
import { path, read } from "./support.js";

test("the package has its types, its models and their licences", () => {
  const listing = execFileSync("npm", ["pack", "--dry-run", "--json"], { cwd: path("web"), encoding: "utf8" });
  const [{ files, version }] = Object.values(JSON.parse(listing));
  const sizes = new Map(files.map((file) => [file.path, file.size]));
  const notices = ["LICENSE-APACHE", "LICENSE-MIT", "LICENSE-WEIGHTS", "MODEL-CARD.md", "README.md"];
  for (const name of [...notices, "dist/index.d.ts", "dist/english.model"]) assert.ok(sizes.has(name), name);
  assert.ok(sizes.get("dist/underlink.wasm") < sizes.get("dist/english-small.model"), "no weights are in the code");
  assert.match(read("web/LICENSE-WEIGHTS"), /Attribution-ShareAlike 4\.0.*MIT License/s);
  assert.equal(version, /^version = "(.*)"/m.exec(read("Cargo.toml"))[1]);
});

test("the manual's example gives what its comments say", async () => {
  const example = /```js\nimport .*?\n(.*?)```/s.exec(read("docs/web.md"))[1];
  const asserting = example.replace(/^(?!const )(.*); \/\/ (.*)$/gm, "assert.deepEqual($1, $2);");
  assert.notEqual(asserting, example);
  await new Function("load", "assert", `return (async () => {${asserting}})()`)(load, assert);
});
