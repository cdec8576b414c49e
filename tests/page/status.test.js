// Whether the page tells truly if all is well.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beacons, bssid, PCAP_HEADER } from "./air.js";
import {
  assertAccessible,
  DESKTOP,
  PHONE,
  pageTest,
  pageTests,
  row,
  rows,
  save,
  says,
  shoot,
  TOWN,
  texts,
} from "./browser.js";
import { asSite, eventually, fetchJson, stop } from "./site.js";

const OFFICE = { number: 1, name: "Harbour Office", dbm: -50 };
const TWIN = { number: 2, name: "Harbour Office", dbm: -40, channel: 11 };

function inventory(...entries) {
  const items = entries.map(([address, alias]) => `{ bssid = "${address}", alias = "${alias}" }`);
  return `[[inventory]]\nname = "Harbour Office"\nbssids = [${items.join(", ")}]\n`;
}

function check(site) {
  const args = ["check", "--socket", site.path(site.socket)];
  return spawnSync(join(process.env.PROGRAMS, "beaconwatch"), args, { encoding: "utf8" }).stdout;
}

const toneOf = (locator) =>
  locator.evaluate((element) => getComputedStyle(element).getPropertyValue("--tone"));

pageTests("the state", () => {
  pageTest("a twin is flagged, and later marked as over", DESKTOP, async (page, site) => {
    site.configure(inventory([bssid(1), "Front desk"]));
    site.startListener([OFFICE]);
    await page.goto(await site.startPage());
    await says(page, "#verdict h2", "All is well");
    await says(page, ".tile", /Front desk\s*up/);

    site.send([TWIN]);
    await says(page, "#verdict h2", "1 critical warning");
    assert.match(check(site), /^WIFI CRITICAL/);
    await page.waitForFunction(() => document.title.startsWith("Critical"));
    const twin = row(page, new RegExp(`twin.*${bssid(2)}`));
    assert.notEqual(await toneOf(twin), await toneOf(row(page, bssid(1))));
    await page.locator(`#spectrum .label.critical[data-bssid="${bssid(2)}"]`).waitFor();
    await assertAccessible(page);

    site.configure(inventory([bssid(1), "Front desk"], [bssid(2), "Annex"]));
    site.daemon.kill("SIGHUP");
    await says(page, "#warnings .past li", /^over.*Ended/);
    await says(page, "#verdict h2", "All is well");
    assert.equal(await page.locator("#warnings .active li, tr.flagged").count(), 0);
  });

  pageTest("of many warnings the worst come first, with a count", PHONE, async (page, site) => {
    site.configure(inventory([bssid(1), "Front desk"]));
    site.startListener([OFFICE, { number: 3, name: "Harbour 0ffice" }]);
    await page.goto(await site.startPage());
    await says(page, "#verdict h2", "1 warning");
    site.send(Array.from({ length: 200 }, (_, index) => ({ ...TWIN, number: 100 + index })));
    await says(page, "#verdict h2", "201 warnings, 200 critical");
    await says(page, "#warnings h2", "201");
    assert.equal(await page.locator("#warnings .active .finding.critical").count(), 5);
    await assertAccessible(page);

    await page.tap("#warnings .more");
    const all = await texts(page, "#warnings .active li");
    assert.match(all.at(-1), /Harbour 0ffice/);
    assert.match(all.at(-2), new RegExp(`^${200 - (all.length - 2)} more`));
  });

  pageTest("an access point that is not heard is named", DESKTOP, async (page, site) => {
    site.configure(inventory([bssid(1), "Front desk"], [bssid(9), "Store room"]));
    site.startListener([OFFICE]);
    // The daemon says so after a minute.
    await site.editMessages(({ status }) => {
      if (status?.own_networks[1]) status.own_networks[1].state = "unheard";
    });
    await page.goto(await site.startPage());
    await says(page, ".tile.warning", /Store room\s*not heard/);
    await says(page, "#verdict", /1 of 2/);
    await page.click("#warnings .active a");
    await says(page, "#detail", /Harbour Office.*Not heard.*Store room.*has not been heard/);
  });

  pageTest("what is not scanned is said, and why", DESKTOP, async (page, site) => {
    site.configure(
      inventory(["02:00:5e:00:00:05", "Front desk"]).replace(OFFICE.name, "Café Müller"),
    );
    site.startDaemon(...TOWN, "--channels", "1,6");
    let fault = () => {};
    await site.editMessages(({ status }) => status && fault(status));
    await page.goto(await site.startPage("--own", "Harbor Guest"));
    await says(page, "#verdict", "Not scanned: 11 channels of 2.4 GHz, all of 5 GHz, all of 6 GHz");
    await says(page, "#coverage", /Channels 1, 6Not scanned: 2–5, 7–13/);
    await says(page, "#advice", /--own.*Harbor Guest|Harbor Guest.*--own/);
    await says(page, "#verdict h2", "All is well");

    const refusal = "wlan0 refuses channel 6: the driver is busy";
    fault = (status) => {
      status.troubles = [refusal];
      status.radios[0].unusable_channels = [{ freq_mhz: 2437, reason: "the driver is busy" }];
    };
    await says(page, "#verdict h2", "the scan has a problem");
    await says(page, "#warnings .active", refusal);
    await says(page, "#coverage", /Channel 1Not scanned: 2–13/);

    const deafness = "wlan0 hears none of the beacons that are due";
    fault = (status) => {
      Object.assign(status, { troubles: [deafness], unheard: null });
      status.own_networks[0].state = "unknown";
    };
    await says(page, "#verdict", /Cannot tell whether all is well.*hears none of the beacons/);
    await says(page, ".tile", /Front desk\s*not known/);
    assert.equal(await page.locator("#warnings .active li").count(), 1);
  });

  pageTest("a site shows its sensors, the nearest, and a dead one", PHONE, async (page, site) => {
    site.configure(inventory([bssid(1), "Front desk"]));
    site.startListener([OFFICE]);
    const dead = [];
    await site.editMessages((message) => asSite(message, 50, dead));
    await page.goto(await site.startPage());
    await says(page, "#verdict", /All is well.*Sensors scanning50 of 50/);
    await says(page, "#networks td.sensor", "room 0");
    assert.equal(await page.locator("#coverage").count(), 0);

    dead.push("room 49");
    await says(page, "#sensors .tile:first-child", /room 49\s*offline/);
    await says(page, "#warnings .active", "room 49 is offline");
    assert.doesNotMatch(await page.textContent("#verdict h2"), /All is well/);
    await row(page, "Harbour Office").tap();
    await says(page, "#detail .heard-by", /^room 0-50 dBmroom 1-51 dBm/);
    await assertAccessible(page);
  });

  pageTest("the plan, the report and old warnings can be reached", DESKTOP, async (page, site) => {
    site.configure(inventory(["02:00:5e:00:00:01", "Front desk"]));
    site.startDaemon(...TOWN, "--channels", "1,6,11,36-48");
    const url = await site.startPage();
    await page.goto(url);
    await says(page, "#warnings .active", "02:00:5e:00:00:0c");
    site.configure(inventory(["02:00:5e:00:00:01", "Front desk"], ["02:00:5e:00:00:0c", "Hall"]));
    site.daemon.kill("SIGHUP");
    await says(page, "#warnings .past", "02:00:5e:00:00:0c");
    await says(page, "#coverage", /sweeps? so far/);

    // A server that starts later takes the warning from the history.
    await page.goto(`${await site.startPage()}#width=80`);
    await says(page, "#warnings .past", "02:00:5e:00:00:0c");
    await says(page, "#advice", "Channels 36–48");
    await says(page, "#plan", "Front desk");
    await page.getByRole("button", { name: "Channel plan" }).click();
    await says(page, ":focus", /^Channel plan$/);
    assert.ok(await page.evaluate(() => scrollY > 0));
    await page.click("#report");
    await says(page, "body:not(:has(#page))", "Front desk");
  });

  pageTest("an open network outlasts a stopped or frozen daemon", DESKTOP, async (page, site) => {
    await page.goto(await site.startPage());
    await says(page, "#verdict", "no daemon listens");
    site.startListener([OFFICE, { number: 3, name: "clinic" }]);
    await row(page, "Harbour Office").click();
    await says(page, "#detail", /-50 dBm.*Signal now.*Beacon interval/);

    const assertDimmed = async () => {
      await says(
        page,
        "#detail .stale",
        /-50 dBm.*Signal when last heard.*No history.*Beacon interval/,
      );
      assert.equal(await page.textContent("#connection"), "not live");
    };
    await says(page, "#detail", "No history");
    site.daemon.kill("SIGSTOP");
    await assertDimmed();
    await assertAccessible(page);
    site.daemon.kill("SIGCONT");
    await says(page, "#connection", /^live$/);
    await stop(site.daemon);
    await assertDimmed();

    site.startListener([{ ...OFFICE, dbm: -44, channel: 11 }]);
    await says(page, "#detail", /-44 dBm.*Signal now.*11 on 2.4/);
    await page.locator("#detail .stale").waitFor({ state: "detached" });
  });

  pageTest("a page saved from a capture does not claim to be live", DESKTOP, async (page, site) => {
    site.configure(inventory([bssid(1), "Front desk"], [bssid(9), "Store room"]));
    writeFileSync(site.path("air.pcap"), Buffer.concat([PCAP_HEADER, beacons(OFFICE)]));
    site.startDaemon("--replay", "air.pcap");
    const url = await site.startPage();
    const source = async () => (await fetchJson(`${url}state.json`))?.source;
    await eventually("the capture ends", async () => (await source()) === "capture");
    await page.goto(url);
    await page.goto(await save(page, site));
    await says(page, "#verdict h2", "Networks from a capture");
    assert.deepEqual(await texts(page, ".tile .tag"), ["in the capture", "not in the capture"]);
    assert.equal(await rows(page).count(), 1);
    assert.equal(await page.textContent("#connection"), "saved");
    assert.doesNotMatch(await page.textContent("#verdict dl"), /up/);
    await shoot(page, "capture");
  });

  pageTest("a wrong token is refused in words", PHONE, async (page, site) => {
    const token = "0123456789abcdef";
    writeFileSync(site.path("token"), token);
    site.startListener([OFFICE]);
    const url = `${await site.startPage("--token-file", "token")}#search=harbour`;
    assert.equal((await page.goto(url)).status(), 401);
    const give = async (text) => {
      await page.fill("#token", text);
      await page.keyboard.press("Enter");
    };
    await give("fedcba9876543210");
    await says(page, "[role=alert]", "That is not the token");
    assert.equal(page.url(), url);
    await assertAccessible(page);
    await give(` ${token} `);
    await row(page, "Harbour Office").waitFor();
    assert.equal(page.url(), url);
  });
});
