// A daemon and its page, in a directory of their own.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { beacons, PCAP_HEADER } from "./air.js";

/** How long any step may take. It only matters when a test fails. */
export const PATIENCE_MS = Number(process.env.PAGE_PATIENCE_MS ?? 90_000);

export class Site {
  directory = mkdtempSync(join(tmpdir(), "beaconwatch-page-"));
  children = [];
  /** The socket that the page asks. */
  socket = "socket";

  constructor() {
    this.configure("");
  }

  path(name) {
    return join(this.directory, name);
  }

  configure(text) {
    writeFileSync(this.path("config"), `sensor = "roof"\n${text}`);
  }

  /** Starts one of our programs, or any other by its whole path. */
  run(program, args, stdio = ["pipe", "ignore", "inherit"]) {
    const command = program.startsWith("/") ? program : join(process.env.PROGRAMS, program);
    const child = spawn(command, args, { cwd: this.directory, stdio });
    child.stdin?.on("error", () => {});
    this.children.push(child);
    return child;
  }

  startDaemon(...args) {
    const paths = ["--config", "config", "--state-dir", "state", "--socket", "socket"];
    this.daemon = this.run("beaconwatchd", [...args, ...paths, "--log-level", "error"]);
  }

  /** A daemon that hears these networks, and those that are given to `send`. */
  startListener(networks) {
    this.startDaemon("--replay", "-");
    this.daemon.stdin.write(PCAP_HEADER);
    this.send(networks);
  }

  send(networks) {
    this.daemon.stdin.write(Buffer.concat(networks.map(beacons)));
  }

  /**
   * Has `edit` change each of the daemon's messages on its way to the page. That gives states which
   * take a real daemon minutes or a faulty radio. Call it before `startPage`.
   */
  async editMessages(edit) {
    const server = createServer((page) => {
      const daemon = connect(this.path("socket"));
      const close = () => [page, daemon].map((socket) => socket.destroy());
      for (const socket of [page, daemon]) socket.on("error", close).on("close", close);
      page.pipe(daemon);
      createInterface(daemon)
        .on("error", close)
        .on("line", (line) => {
          const message = JSON.parse(line);
          edit(message);
          page.write(`${JSON.stringify(message)}\n`);
        });
    });
    this.socket = "edited";
    await once(server.listen(this.path(this.socket)).unref(), "listening");
  }

  /** Returns the page's URL. */
  async startPage(...args) {
    const flags = ["--listen", "127.0.0.1:0", "--socket", this.socket, ...args];
    this.web = this.run("beaconwatch", ["web", ...flags], "pipe");
    for await (const line of createInterface(this.web.stderr)) return line.match(/http:\S+/)[0];
    throw new Error("`beaconwatch web` ended without a word");
  }

  async close() {
    await Promise.all(this.children.map((child) => stop(child, "SIGKILL")));
    rmSync(this.directory, { recursive: true });
  }
}

/** Edits a daemon's message into that of a site. 16 of its sensors hear each network. */
export function asSite({ status, networks }, count, dead = []) {
  const since = new Date().toISOString();
  if (status) {
    status.radios = [];
    status.troubles = dead.map((name) => `sensor ${name} is offline`);
    status.sensors = Array.from({ length: count }, (_, index) => {
      const name = `room ${index}`;
      const scanning = !dead.includes(name);
      const state = scanning ? "online" : "offline";
      return { name, state, since, scanning, networks: 1, version: "", troubles: [] };
    });
  }
  networks?.forEach((network, index) => {
    network.sensors = Array.from({ length: 16 }, (_, rank) => ({
      sensor: `room ${(index + rank) % count}`,
      signal_dbm: network.signal_dbm - rank,
      last_seen: since,
    }));
  });
}

export async function stop(child, signal = "SIGTERM") {
  if (child.kill(signal)) await once(child, "exit");
}

export async function eventually(what, isTrue) {
  for (const end = Date.now() + PATIENCE_MS; !(await isTrue()); await sleep(200)) {
    assert.ok(Date.now() < end, `it never happened that ${what}`);
  }
}

/** The server's answer, or undefined while it has none. */
export async function fetchJson(url) {
  const response = await fetch(url);
  return response.ok ? response.json() : undefined;
}
