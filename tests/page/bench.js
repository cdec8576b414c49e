// Measures the server under slow clients, and the page on a large site. Exits with 1 if a limit is
// not met. All traffic stays on loopback.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { crowd } from "./air.js";
import { launch } from "./launch.js";
import { asSite, eventually, fetchJson, Site } from "./site.js";

const MAX_MEMORY_MB = 150;
const MAX_METRICS_MS = 5000;
/** Below this, a user does not notice that the page was busy. */
const MAX_REFRESH_MS = 100;
const SCRAPES = 9;

function report(what, values, unit, limit) {
  const sorted = values.map(Math.round).sort((a, b) => a - b);
  const range = sorted.length > 1 ? ` (${sorted[0]} to ${sorted.at(-1)})` : "";
  const isMet = sorted.at(-1) < limit;
  const verdict = `${isMet ? "under" : "NOT under"} ${limit}`;
  console.log(`  ${what}: ${sorted[sorted.length >> 1]} ${unit}${range}, ${verdict}`);
  if (!isMet) process.exitCode = 1;
}

async function withSite(networks, prepare, measure) {
  const site = new Site();
  try {
    site.startListener(crowd(networks));
    await prepare(site);
    const url = await site.startPage();
    const count = async () => (await fetchJson(`${url}state.json`))?.networks.length;
    await eventually("all networks are listed", async () => (await count()) === networks);
    await measure(site, url);
  } finally {
    await site.close();
  }
}

/** Clients that ask, and never read. */
function stall(url, path, count) {
  const open = async () => {
    const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
    await once(socket.pause(), "connect");
    socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    return socket;
  };
  return Promise.all(Array.from({ length: count }, open));
}

/** Returns the HTTP status. It connects anew, since a full server closes an idle connection. */
async function scrape(url) {
  const [response] = await once(get(`${url}metrics`, { agent: false }), "response");
  await once(response.resume(), "end");
  return response.statusCode;
}

function measureLoad(name, expectedStatus, apply) {
  console.log(`10,000 networks, ${name}`);
  const measure = async (site, url) => {
    const sockets = await apply(site, url);
    const times = [];
    for (let round = 0; round < SCRAPES; round++) {
      const start = performance.now();
      const status = await scrape(url);
      if (status !== expectedStatus) throw new Error(`/metrics gave ${status}`);
      times.push(performance.now() - start);
      await sleep(1000);
    }
    report(`/metrics gives ${expectedStatus} in`, times, "ms", MAX_METRICS_MS);
    const peakKb = readFileSync(`/proc/${site.web.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)[1];
    report("peak memory", [(peakKb * 1024) / 1e6], "MB", MAX_MEMORY_MB);
    for (const socket of sockets) socket.destroy();
  };
  return withSite(10_000, () => {}, measure);
}

/** A site of 50 sensors, on which every signal changes all the time. */
function asBusySite(message) {
  for (const network of message.networks ?? []) network.signal_dbm += Math.round(6 * Math.random());
  asSite(message, 50);
}

async function measurePage(_, url) {
  const browser = await launch();
  try {
    const page = await browser.newPage({ viewport: { width: 1360, height: 900 } });
    await page.goto(url);
    await page.click("#sensors .more");
    const devtools = await page.context().newCDPSession(page);
    await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
    const busyMs = async () => {
      const { metrics } = await devtools.send("Performance.getMetrics");
      return 1000 * metrics.find(({ name }) => name === "TaskDuration").value;
    };
    const measure = async (what, step) => {
      const times = [];
      for (let round = 0; round < 11; round++) {
        const before = await busyMs();
        await step();
        await sleep(400);
        times.push((await busyMs()) - before);
      }
      report(`processor time for ${what}`, times, "ms", MAX_REFRESH_MS);
    };
    const refresh = () => page.waitForResponse("**/state.json");
    await refresh();
    await measure("a refresh", refresh);
    await page.fill("#search", "flat 1");
    await measure("a refresh during a search", refresh);
  } finally {
    await browser.close();
  }
}

await measureLoad("100 clients that never read /save", 200, (_, url) => stall(url, "/save", 100));
await measureLoad("128 clients that never read /state.json", 200, (_, url) =>
  stall(url, "/state.json", 128),
);
await measureLoad("a frozen daemon", 503, async (site, url) => {
  site.daemon.kill("SIGSTOP");
  await sleep(1000);
  return stall(url, "/state.json", 20);
});
console.log("The page, with 2,000 networks and 50 sensors");
await withSite(2000, (site) => site.editMessages(asBusySite), measurePage);
