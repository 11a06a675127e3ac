/** The built playground on a server of the tests' own, and the browsers that visit it. */

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { basename, delimiter, extname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import { path } from "./support.js";

const PATIENCE_MS = 120_000;
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** It serves from a folder, as a pages host does, and gives WebAssembly no type, as old servers do. */
export async function serve() {
  const site = { requests: [], missing: new Set() };
  const server = createServer(async ({ url }, response) => {
    const name = url === "/folder/" ? "index.html" : basename(url);
    const isServed = url.startsWith("/folder/") && !site.missing.has(name);
    const body = isServed && (await readFile(path(`web/site/${name}`)).catch(() => false));
    site.requests.push(name);
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(body || "");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  return Object.assign(site, { url: `http://127.0.0.1:${server.address().port}/folder/`, close });
}

function find(...names) {
  const folders = process.env.PATH.split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error(`these tests need ${names[0]} on the PATH`);
  return found;
}

const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

/** Waits for a test that runs in the page. Puppeteer's own waiting needs `eval`, which the page's policy forbids. */
export async function until(page, test, ...values) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await page.evaluate(test, ...values))) {
    if (Date.now() > deadline) throw new Error(`it never came true that ${test}`);
    await setTimeout(40);
  }
}

/** Firefox ESR takes the size, but refuses the orientation that Puppeteer sends with it. */
export async function resize(page, width, height) {
  await page.setViewport({ width, height }).catch((error) => {
    if (!error.message.includes("setScreenOrientationOverride")) throw error;
  });
  await until(page, (width) => innerWidth === width, width);
}

export const BROWSERS = {
  chromium: () => {
    const args = process.getuid?.() === 0 ? [...QUIET, "--no-sandbox"] : QUIET;
    return puppeteer.launch({ executablePath: find("chromium", "google-chrome"), args, timeout: PATIENCE_MS });
  },
  firefox: () => {
    const executablePath = find("firefox", "firefox-esr");
    return puppeteer.launch({ browser: "firefox", executablePath, defaultViewport: null, timeout: PATIENCE_MS });
  },
};
