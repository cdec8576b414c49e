// A daemon and its page in a directory of their own, and made-up air and positions for them.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

export class Site {
  directory = mkdtempSync(join(tmpdir(), "beaconwatch-page-"));
  children = [];

  constructor(config = "") {
    writeFileSync(this.path("config"), `sensor = "roof"\n${config}`);
  }

  path(name) {
    return join(this.directory, name);
  }

  run(program, args, stdio) {
    const command = join(process.env.PROGRAMS, program);
    const child = spawn(command, [...args, "--socket", "socket"], { cwd: this.directory, stdio });
    this.children.push(child);
    return child;
  }

  startDaemon(...args) {
    const common = ["--config", "config", "--state-dir", "state", "--log-level", "error"];
    return this.run("beaconwatchd", [...args, ...common], ["pipe", "ignore", "inherit"]);
  }

  /** A daemon that hears the beacons which are written to its `stdin`. */
  startListener(...beacons) {
    const daemon = this.startDaemon("--replay", "-");
    daemon.stdin.write(Buffer.concat([PCAP_HEADER, ...beacons]));
    return daemon;
  }

  /** Returns the page's URL. */
  async startPage(...args) {
    const web = this.run("beaconwatch", ["web", "--listen", "127.0.0.1:0", ...args], "pipe");
    for await (const line of createInterface(web.stderr)) return line.match(/http:\S+/)[0];
    throw new Error("`beaconwatch web` ended without a word");
  }

  async close() {
    await Promise.all(this.children.map((child) => stop(child, "SIGKILL")));
    rmSync(this.directory, { recursive: true });
  }
}

export async function stop(child, signal = "SIGTERM") {
  if (child.kill(signal)) await once(child, "exit");
}

function words(...values) {
  return Buffer.from(new Uint32Array(values).buffer);
}

/** Version 2.4, with radiotap. */
const PCAP_HEADER = words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 127);

/** A pcap record of an open network's beacon on 2.4 GHz. */
export function beacon({ number, name, channel = 6, dbm = -60 }) {
  const mhz = 2407 + 5 * channel;
  // Radiotap, with the Channel and the Antenna Signal fields.
  const radiotap = [0, 0, 13, 0, 0x28, 0, 0, 0, mhz & 255, mhz >> 8, 0x80, 0, dbm & 255];
  const address = [2, number >> 8, number & 255, 0, number >> 8, number & 255];
  const header = [0x80, 0, 0, 0, ...Array(6).fill(255), ...address, ...address, 0, 0];
  const fixed = [...Array(8).fill(0), 100, 0, 1, 0];
  const ssid = Buffer.from(name);
  const elements = [0, ssid.length, ...ssid, 1, 1, 0x82, 3, 1, channel];
  const frame = Buffer.from([...radiotap, ...header, ...fixed, ...elements]);
  const now = Date.now();
  return Buffer.concat([words(now / 1000, (now % 1000) * 1000, frame.length, frame.length), frame]);
}

/** Stands in for gpsd, and reports a drive in a circle. */
export async function startGpsd() {
  const server = createServer((client) => {
    const report = () => {
      const angle = Date.now() / 10_000;
      const [lat, lon] = [54 + 0.002 * Math.sin(angle), 10 + 0.0034 * Math.cos(angle)];
      const fix = { class: "TPV", mode: 3, time: new Date().toISOString(), lat, lon, eph: 4 };
      client.write(`${JSON.stringify(fix)}\n`);
    };
    const timer = setInterval(report, 250);
    client.on("error", () => {}).on("close", () => clearInterval(timer));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `127.0.0.1:${server.address().port}`;
}
