// Drives the page in Chromium, against the real programs. Every step waits for a condition.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { launch } from "./launch.js";
import { PATIENCE_MS, Site } from "./site.js";

export const DESKTOP = { viewport: { width: 1360, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
export const TOWN = ["--simulate", "--intervals", "100"];

export const browser = await launch();
after(() => browser.close());

/** The tests mostly wait for the page's next refresh, so several run at once. */
export function pageTests(name, define) {
  describe(name, { concurrency: 3 }, define);
}

/** A test that also fails on a script's error, a breach of the policy, or a request elsewhere. */
export function pageTest(name, device, body) {
  test(name, async (context) => {
    const site = new Site();
    const page = await browser.newPage({ locale: "en-GB", ...device });
    context.after(() => Promise.all([page.close(), site.close()]));
    page.setDefaultTimeout(PATIENCE_MS);
    await Promise.race([firstFault(page), body(page, site)]).catch(async (error) => {
      await shoot(page, `failed ${name}`);
      throw error;
    });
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

export async function shoot(page, name, fullPage = true) {
  const directory = process.env.PAGE_SHOTS;
  if (directory) await page.screenshot({ path: join(directory, `${name}.png`), fullPage });
}

export const rows = (page) => page.locator("#networks tr.target");
export const row = (page, hasText) => rows(page).filter({ hasText }).first();
export const texts = (page, selector) => page.locator(selector).allTextContents();

/** Waits until an element shows the text. */
export const says = (page, selector, hasText) =>
  page.locator(selector, { hasText }).first().waitFor();

/** Clicks or taps, as the device does. */
export async function press(page, x, y) {
  const hasTouch = await page.evaluate(() => navigator.maxTouchPoints > 0);
  await (hasTouch ? page.touchscreen.tap(x, y) : page.mouse.click(x, y));
}

export async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

/** Asserts that this network is the open one, and closes it. */
export async function closeExpecting(page, bssid) {
  await page.locator("#detail").waitFor();
  assert.equal(await page.textContent("#detail .fields dd"), bssid);
  await page.keyboard.press("Escape");
  await page.locator("#detail").waitFor({ state: "detached" });
}

/** Saves the page with its button, and returns the file's URL. */
export async function save(page, site) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  await download.saveAs(site.path("saved.html"));
  return pathToFileURL(site.path("saved.html")).href;
}

/** Asserts that axe-core finds nothing in either theme, and that the page fits the screen. */
export async function assertAccessible(page) {
  await page.evaluate(axe.source);
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const options = { resultTypes: ["violations"], preload: false };
    const { violations } = await page.evaluate((given) => window.axe.run(given), options);
    const faults = violations.flatMap(({ id, nodes }) =>
      nodes.slice(0, 3).map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    assert.deepEqual(faults, [], colorScheme);
  }
  const width = await page.evaluate(() => document.documentElement.scrollWidth);
  assert.equal(width, page.viewportSize().width);
}
