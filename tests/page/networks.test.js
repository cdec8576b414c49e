// Finding a network and opening it: by pointer, finger and keyboard.

import assert from "node:assert/strict";
import { bssid, crowd, startGpsd } from "./air.js";
import {
  assertAccessible,
  browser,
  closeExpecting,
  DESKTOP,
  middleOf,
  PHONE,
  pageTest,
  pageTests,
  press,
  row,
  rows,
  save,
  says,
  shoot,
  TOWN,
  texts,
} from "./browser.js";
import { eventually, fetchJson, stop } from "./site.js";

const HOSTILE = [
  "<img src=x onerror=alert(1)>",
  "</script><svg onload=alert(1)>",
  '"><!--<script>',
  "{{modules}}{{nonce}}",
];
const HEBREW = "שלום 5G!";

/**
 * Aims at a row, and then changes all that could move it: stronger networks come, the rows above go,
 * its signal falls, and a warning appears at the top of the page.
 */
async function rowStaysInPlace(page, site, aim, open) {
  site.configure(`[[inventory]]\nname = "Harbour"\nbssids = ["${bssid(0)}"]`);
  const networks = crowd(20);
  networks[0].name = "Harbour";
  let gone = [];
  site.startListener(networks);
  await site.editMessages((message) => {
    message.networks &&= message.networks.filter((network) => !gone.includes(network.bssid));
  });
  await page.goto(await site.startPage());
  await says(page, "#networks .count", /^20$/);
  await says(page, "#verdict h2", "All is well");
  await page.evaluate(() => document.querySelector("#networks").scrollIntoView());
  if (await page.isEnabled(".refresh")) await page.dispatchEvent(".refresh", "click");

  const links = rows(page).locator("a");
  const order = () => links.evaluateAll((all) => all.map((link) => link.dataset.bssid));
  const before = await order();
  const place = await middleOf(links.nth(4));
  await aim(links.nth(4), place);
  gone = before.slice(1, 3);
  const target = networks.find(({ number }) => bssid(number) === before[4]);
  const twin = { number: 30, name: "Harbour", dbm: -30 };
  site.send([twin, { number: 31, name: "van", dbm: -31 }, { ...target, dbm: -95 }]);
  await says(page, "#state", "Critical");
  await row(page, "-95").waitFor();
  await row(page, "van").waitFor();
  await row(page, "lost").waitFor();

  assert.deepEqual((await order()).slice(0, 20), before);
  assert.ok(Math.abs((await middleOf(links.nth(4)))[1] - place[1]) <= 1);
  await open(place);
  await closeExpecting(page, before[4]);
  await page.click(".refresh");
  await says(page, "#networks tbody tr:first-child", bssid(30));
  assert.equal(await rows(page).count(), 20);
}

/** The characters of an element's text, from left to right on the screen. */
function visualOrder(locator) {
  return locator.evaluate(({ firstChild: text }) => {
    const leftOf = (index) => {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + 1);
      return range.getBoundingClientRect().left;
    };
    const indices = [...text.data].map((_, index) => index);
    return indices.sort((a, b) => leftOf(a) - leftOf(b)).map((index) => text.data[index]);
  });
}

pageTests("the networks", () => {
  pageTest("a row stays under the pointer", DESKTOP, (page, site) => {
    const click = (place) => page.mouse.click(...place);
    return rowStaysInPlace(page, site, (_, place) => page.mouse.move(...place), click);
  });

  pageTest("a row stays under a finger", PHONE, (page, site) => {
    const tap = (place) => page.touchscreen.tap(...place);
    return rowStaysInPlace(page, site, () => {}, tap);
  });

  pageTest("a row keeps the focus", DESKTOP, (page, site) => {
    const focus = async (link) => {
      await page.keyboard.press("Shift");
      await link.focus();
    };
    return rowStaysInPlace(page, site, focus, () => page.keyboard.press("Enter"));
  });

  pageTest(
    "the town can be searched, and the view is in the address",
    DESKTOP,
    async (page, site) => {
      site.startDaemon(...TOWN, "--channels", "1,6,11,36");
      const url = await site.startPage();
      await page.goto(url);
      await says(page, "#coverage", /sweeps? so far/);
      for (const name of ["Flat 2b", "Flat 4a", "Café Müller"]) await row(page, name).waitFor();
      const found = async (search, selector) => {
        await page.fill("#search", search);
        return [...new Set(await texts(page, `#networks tr.target ${selector}`))].sort();
      };
      assert.deepEqual(await found("cafe muller", "a"), ["Café Müller"]);
      assert.deepEqual(await found("flat 2", "a"), ["Flat 2b"]);
      assert.deepEqual(await found("wpa2+wpa3", ".security"), ["WPA2+WPA3"]);
      assert.deepEqual(await found("5 GHz", ".channel small"), ["5 GHz, 80 MHz"]);
      assert.deepEqual(await found("channel 1", ".channel > span"), ["1"]);
      assert.deepEqual(await found("guest 5ghz", "code"), ["02:00:5e:00:00:0d"]);
      assert.deepEqual(await found("00:0D", "a"), ["Harbour Guest"]);

      await page.fill("#search", "");
      await page.locator("#search").blur();
      await page.keyboard.press("/");
      await page.keyboard.type("harbour");
      await page.selectOption("[name=group]", "name");
      await page.click("th.name button");
      await row(page, "02:00:5e:00:00:02").dblclick();
      await says(page, "#detail .fields", "Beacon interval");
      await page.locator("#detail .span.up").first().waitFor();
      const details = await page.textContent("#detail .sheet");
      assert.equal(details.match(/-\d+ dBm/g).length, 1, details);
      await assertAccessible(page);

      await page.reload();
      await says(page, "#detail h2", "Harbour Guest");
      assert.equal(await page.inputValue("#search"), "harbour");
      assert.match(await page.textContent("tr.group"), /^Harbour Guest 2 networks/);
      await page.goBack();
      await page.locator("#detail").waitFor({ state: "detached" });
      await page.goBack();
      await page.locator("th.signal[aria-sort]").waitFor();
      assert.equal(page.url(), `${url}#search=harbour&group=name`);
    },
  );

  for (const [name, device] of Object.entries({ pointer: DESKTOP, finger: PHONE })) {
    pageTest(`each name in the spectrum opens by ${name}`, device, async (page, site) => {
      const names = ["Office", "Guest", "Till", "Warehouse East", "Warehouse West", "Staff"];
      const networks = names.map((end, number) => {
        const channel = [1, 1, 1, 2, 6, 36][number];
        return { number, name: `Harbour ${end}`, channel, dbm: -50 - number };
      });
      site.configure(`[[inventory]]\nname = "Harbour Till"\nbssids = ["${bssid(2)}"]`);
      site.startListener(networks);
      await page.goto(await site.startPage());
      await says(page, "#spectrum", /Harbour Staff/);
      await says(page, "#networks .count", /^6$/);
      await says(page, "#spectrum .label", "Harbour Office");
      const labels = await page.locator("#spectrum .label").all();
      assert.ok(labels.length >= 5);
      for (const label of labels) {
        await label.evaluate((element) => element.scrollIntoView({ block: "center" }));
        const { number } = networks[names.indexOf((await label.textContent()).slice(8))];
        await press(page, ...(await middleOf(label)));
        await closeExpecting(page, bssid(number));
      }
      await labels[0].press("Enter");
      await closeExpecting(page, await labels[0].getAttribute("data-bssid"));

      // No name is cut short in the table.
      const isWhole = (link) =>
        link.getBoundingClientRect().right <= link.parentNode.getBoundingClientRect().right;
      for (const link of await rows(page).locator("a").all())
        assert.ok(await link.evaluate(isWhole));
    });
  }

  pageTest("any name stays readable text, live and saved", DESKTOP, async (page, site) => {
    site.configure(`[reserved_names]\n"${HOSTILE[0]}" = ["02:ff:ff:ff:ff:ff"]`);
    const names = [...HOSTILE, HEBREW, "a\u202eb\u001b[2J", "   ", "\u3164"];
    site.startListener(names.map((name, number) => ({ number, name, channel: 36 + 4 * number })));
    const check = async () => {
      await says(page, "#networks .count", /^8$/);
      await row(page, String.raw`a\u{202e}b\u{1b}[2J`).waitFor();
      assert.equal(await rows(page).filter({ hasText: "(blank name)" }).count(), 2);
      await says(page, "#warnings", HOSTILE[0]);
      for (const name of HOSTILE) await row(page, name).waitFor();
      assert.equal(await page.locator("img, [onload], [onerror]").count(), 0);
      assert.equal(await page.locator("script").count(), 3);

      await row(page, HEBREW).click();
      for (const place of ["#networks", "#spectrum", "#detail h2"]) {
        const name = page.locator(`${place} bdi`, { hasText: HEBREW });
        assert.equal((await visualOrder(name)).join(""), "!5G םולש", place);
      }
      // On a page of its own, since a breach of the policy fails the test.
      const other = await browser.newPage();
      await other.goto(page.url());
      const markup = other.evaluate(() => document.body.insertAdjacentHTML("beforeend", "<b></b>"));
      await assert.rejects(markup, /TrustedHTML/);
      await other.close();
      await closeExpecting(page, bssid(4));
    };
    await page.goto(await site.startPage());
    await check();
    const saved = await save(page, site);
    await Promise.all(site.children.map((child) => stop(child)));
    await page.goto(saved);
    await check();
  });

  pageTest(
    "2,000 networks need few elements, and each can be found",
    DESKTOP,
    async (page, site) => {
      site.startListener([...crowd(1999), { number: 5000, name: "loudest", dbm: -35 }]);
      await page.goto(await site.startPage());
      await says(page, "#networks .count", /^2,000$/);
      assert.ok((await page.locator("body *").count()) < 2000);
      await says(page, "#spectrum .label", "loudest");
      await page.click("#networks .more");
      await rows(page).nth(99).waitFor();
      await page.fill("#search", "flat 1998.");
      await says(page, "#spectrum .label", "flat 1998.");
      assert.equal(await rows(page).count(), 1);
    },
  );

  pageTest("a drive is plotted, and its dots open networks", DESKTOP, async (page, site) => {
    site.startDaemon(...TOWN, "--gpsd", await startGpsd());
    const url = await site.startPage();
    await eventually("a track is recorded", async () => {
      const plot = await fetchJson(`${url}track.json`);
      return plot?.track.some((segment) => segment.length > 2) && plot.networks.length > 5;
    });
    await page.goto(url);
    await page.locator("#map .route").waitFor();
    // A saved track no longer grows.
    await page.goto(await save(page, site));
    await page.locator("#map").scrollIntoViewIfNeeded();
    await shoot(page, "drive");
    const pointsOf = async (selector) => {
      const path = await page.getAttribute(`#map ${selector}`, "d");
      return [...path.matchAll(/(-?\d+),(-?\d+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
    };
    const [[x, y]] = await pointsOf(".dots.protected");
    const box = await page.locator("#map").boundingBox();
    await page.mouse.click(box.x + x, box.y + y);
    await page.locator("#detail").waitFor();
    const opened = await page.textContent("#detail .fields dd");
    await closeExpecting(page, opened);
    const { plot } = JSON.parse(await page.textContent("#saved"));
    const isProtected = ({ security }) => !["open", "wep"].includes(security?.[0]);
    const { at } = plot.networks.find((network) => network.bssid === opened);
    const [east, north] = plot.networks.find(isProtected).at;
    assert.ok(Math.hypot(at[0] - east, at[1] - north) < 2e-5);

    for (let presses = 0; presses < 8; presses++) await page.press("#map", "+");
    const points = [...(await pointsOf(".route")), ...(await pointsOf(".dots.protected"))];
    points.push(...(await pointsOf(".dots.unprotected")));
    const pixelsFromMiddle = ([x, y]) => Math.hypot(x - box.width / 2, y - box.height / 2);
    assert.ok(Math.min(...points.map(pixelsFromMiddle)) < 2);
    assert.ok(Math.max(...points.map(pixelsFromMiddle)) > box.width);
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await closeExpecting(page, await page.getAttribute(".nearby a", "data-bssid"));
  });
});
