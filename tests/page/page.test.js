// Drives the page in Chromium, against the real programs. Every step waits for a condition.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { beacon, Site, startGpsd, stop } from "./site.js";

const PATIENCE_MS = 90_000;
const WIDE = { width: 1360, height: 900 };
const NARROW = { width: 360, height: 740 };
const TOWN = ["--simulate", "--intervals", "100"];

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
after(() => browser.close());

/** A test that also fails on a script's error, a breach of the policy, or a request elsewhere. */
function pageTest(name, config, body) {
  test(name, async (context) => {
    const site = new Site(config);
    const page = await browser.newPage({ viewport: WIDE });
    context.after(() => Promise.all([page.close(), site.close()]));
    page.setDefaultTimeout(PATIENCE_MS);
    await Promise.race([firstFault(page), body(page, site, context)]);
  });
}

function firstFault(page) {
  return new Promise((_, reject) => {
    const fail = (text) => reject(new Error(text));
    page.on("pageerror", reject);
    page.on("dialog", (dialog) => fail(`a dialog: ${dialog.message()}`));
    page.on("console", (message) => {
      const isRefusal = message.text().startsWith("Failed to load resource");
      if (message.type() === "error" && !isRefusal) fail(message.text());
    });
    page.on("request", (request) => {
      const url = request.url();
      if (!/^(http:\/\/127\.0\.0\.1:|file:|data:)/.test(url)) fail(`a request for ${url}`);
    });
  });
}

async function shoot(page, name, fullPage = true) {
  const directory = process.env.PAGE_SHOTS;
  if (directory) await page.screenshot({ path: join(directory, `${name}.png`), fullPage });
}

const rows = (page) => page.locator("#networks tr[data-bssid]");
const row = (page, name) => rows(page).filter({ hasText: name }).first();
const says = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

async function save(page, site) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  await download.saveAs(site.path("saved.html"));
  return pathToFileURL(site.path("saved.html")).href;
}

pageTest("it follows the air, through a restart of the daemon", "", async (page, site) => {
  await page.goto(await site.startPage());
  await says(page, "#outage", "no daemon listens");

  const daemon = site.startListener(beacon({ number: 1, name: "bakery", dbm: -71 }));
  await row(page, /bakery.*-71/).waitFor();
  daemon.stdin.write(beacon({ number: 1, name: "bakery", dbm: -48 }));
  daemon.stdin.write(beacon({ number: 2, name: "clinic", channel: 11 }));
  await row(page, /bakery.*-48/).waitFor();
  await says(page, "#bands text.name", "clinic");

  await stop(daemon);
  await says(page, "#outage", "What is shown is from");
  site.startListener(beacon({ number: 3, name: "school" }));
  await row(page, "school").waitFor();
  assert.equal(await rows(page).count(), 1);
  assert.equal(await page.textContent("#connection"), "live");
  assert.ok(await page.isHidden("#outage"));
});

const HOSTILE = [
  "<img src=x onerror=alert(1)>",
  "</script><svg onload=alert(1)>",
  '"><!--<script>',
  "{{script}}{{nonce}}",
];
const RESERVED = `[reserved_names]\n"${HOSTILE[0]}" = ["02:ff:ff:ff:ff:ff"]`;

pageTest("a hostile name stays text, live and in a saved page", RESERVED, async (page, site) => {
  const beacons = [...HOSTILE, "a\u202eb\u001b[2J"].map((name, number) => beacon({ number, name }));
  site.startListener(...beacons);
  const check = async () => {
    await row(page, String.raw`a\u{202e}b\u{1b}[2J`).waitFor();
    await says(page, "#warnings", HOSTILE[0]);
    for (const name of HOSTILE) {
      await row(page, name).click();
      await says(page, "#fields dd", name);
      assert.equal(await page.textContent("#detail-title"), name);
      await page.keyboard.press("Escape");
    }
    assert.equal(await page.locator("img, [onload], [onerror]").count(), 0);
    assert.equal(await page.locator("script").count(), 2);
    // On a page of its own, since a breach of the policy fails the test.
    const other = await browser.newPage();
    await other.goto(page.url());
    const markup = other.evaluate(() => document.body.insertAdjacentHTML("beforeend", "<b></b>"));
    await assert.rejects(markup, /TrustedHTML/);
    await other.close();
  };
  await page.goto(await site.startPage());
  await check();
  const saved = await save(page, site);
  await Promise.all(site.children.map((child) => stop(child)));
  await page.goto(saved);
  await check();
  assert.match(await page.textContent("#connection"), /^saved/);
});

pageTest("the town can be explored by keyboard, and on a phone", "", async (page, site) => {
  site.startDaemon(...TOWN);
  await page.goto(await site.startPage());
  await says(page, "#coverage", "had a beacon due");
  await says(page, "#advice h3", "6 GHz");
  assert.ok(await page.isVisible("#simulated"));
  assert.equal(await page.locator("#bands figure").count(), 3);
  await shoot(page, "wide");

  await page.keyboard.press("/");
  await page.keyboard.type("harbour office");
  await says(page, "#count", /^3 of/);
  await page.keyboard.press("Tab");
  await page.keyboard.press("End");
  await says(page, "tr.group", "Harbour Office 3 networks");
  // Past the checkbox and the five headings.
  for (let presses = 0; presses < 7; presses++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await says(page, "#fields dd", "Harbour Office");
  await page.locator("#history .span.up").first().waitFor();
  await shoot(page, "detail", false);
  await page.keyboard.press("Escape");
  await says(page, "#networks :focus", "Harbour Office");

  await page.fill("#search", "");
  await page.setViewportSize(NARROW);
  await page.waitForFunction(() => document.documentElement.scrollWidth <= window.innerWidth);
  assert.ok((await page.locator("th.name").boundingBox()).width > NARROW.width / 4);
  await shoot(page, "narrow");
});

pageTest(
  "2,000 networks need few elements, and each can be found",
  "",
  async (page, site, context) => {
    const crowd = Array.from({ length: 2000 }, (_, number) => {
      const dbm = -40 - ((number * 37) % 53);
      return beacon({ number, name: `flat ${number}.`, channel: 1 + (number % 11), dbm });
    });
    site.startListener(...crowd);
    await page.goto(await site.startPage());
    await says(page, "#count", /^2000$/);
    assert.ok((await page.locator("body *").count()) < 2000);
    await shoot(page, "crowd", false);

    const times = await page.evaluate(() =>
      Array.from({ length: 21 }, () => {
        const start = performance.now();
        window.dispatchEvent(new Event("resize"));
        document.body.getBoundingClientRect();
        return Math.round(performance.now() - start);
      }).sort((a, b) => a - b),
    );
    context.diagnostic(`a redraw takes ${times[10]} ms (${times[0]} to ${times[20]})`);

    await page.click("#more");
    assert.equal(await rows(page).count(), 100);
    await page.fill("#search", "flat 1999.");
    await says(page, "#bands text.name", "flat 1999.");
    assert.equal(await rows(page).count(), 1);
  },
);

pageTest("a drive is plotted, and saved with the page", "", async (page, site) => {
  site.startDaemon(...TOWN, "--gpsd", await startGpsd());
  const url = await site.startPage();
  const isUnderWay = (plot) => plot?.track.some((it) => it.length > 2) && plot.networks.length > 5;
  const plot = () => fetch(`${url}track.json`).then((it) => (it.ok ? it.json() : undefined));
  for (const end = Date.now() + PATIENCE_MS; !isUnderWay(await plot()); await sleep(500)) {
    assert.ok(Date.now() < end, "no track came");
  }
  await page.goto(url);
  await page.locator("#map .track").waitFor();
  await page.goto(await save(page, site));
  const length = () => page.locator("#map .track").evaluate((it) => it.getTotalLength());
  const fitted = await length();
  await shoot(page, "drive");
  await page.press("#map", "+");
  assert.ok(fitted > 0 && Math.abs((await length()) / fitted - 2) < 0.2);
  assert.match(await page.textContent("#map-caption"), /^[1-9]\d* networks/);
});

pageTest("with a token, the browser is asked for it once", "", async (page, site) => {
  const token = "0123456789abcdef";
  writeFileSync(site.path("token"), token);
  site.startListener(beacon({ number: 1, name: "bakery" }));
  const url = await site.startPage("--token-file", "token");
  assert.equal((await page.goto(url)).status(), 401);
  await page.fill("input", token);
  await page.keyboard.press("Enter");
  await row(page, "bakery").waitFor();
  assert.equal(page.url(), url);
});
