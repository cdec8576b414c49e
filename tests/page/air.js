// Made-up beacons and positions for the daemon.

import { once } from "node:events";
import { createServer } from "node:net";

function words(...values) {
  return Buffer.from(new Uint32Array(values).buffer);
}

/** Version 2.4, with radiotap. */
export const PCAP_HEADER = words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 127);

/** The addresses lie far apart, so that no two are taken for one access point. */
function addressOf(number) {
  return [2, number >> 8, number & 255, 0, number >> 8, number & 255];
}

export function bssid(number) {
  return Buffer.from(addressOf(number)).toString("hex").match(/../g).join(":");
}

/** Two beacons of an open network as pcap records, since the daemon does not trust a single one. */
export function beacons({ number, name, channel = 6, dbm = -60 }) {
  const mhz = (channel > 14 ? 5000 : 2407) + 5 * channel;
  // Radiotap, with the Channel and the Antenna Signal fields.
  const radiotap = [0, 0, 13, 0, 0x28, 0, 0, 0, mhz & 255, mhz >> 8, 0x80, 0, dbm & 255];
  const address = addressOf(number);
  const header = [0x80, 0, 0, 0, ...Array(6).fill(255), ...address, ...address, 0, 0];
  const ssid = Buffer.from(name);
  const elements = [0, ssid.length, ...ssid, 1, 1, 0x82, 3, 1, channel];
  const record = (ms) => {
    const timer = new Uint8Array(new BigUint64Array([BigInt(ms) * 1000n]).buffer);
    const frame = Buffer.from([...radiotap, ...header, ...timer, 100, 0, 1, 0, ...elements]);
    return [words(ms / 1000, (ms % 1000) * 1000, frame.length, frame.length), frame];
  };
  return Buffer.concat([Date.now() - 102, Date.now()].flatMap(record));
}

/** That many networks, named "flat 0." and so on. */
export function crowd(count) {
  return Array.from({ length: count }, (_, number) => {
    const dbm = -40 - ((number * 37) % 53);
    return { number, name: `flat ${number}.`, channel: 1 + (number % 11), dbm };
  });
}

/** Stands in for gpsd, and reports a drive in a circle. Returns its address. */
export async function startGpsd() {
  const server = createServer((client) => {
    const report = () => {
      const angle = Date.now() / 2000;
      const [lat, lon] = [54 + 0.0005 * Math.sin(angle), 10 + 0.00085 * Math.cos(angle)];
      const fix = { class: "TPV", mode: 3, time: new Date().toISOString(), lat, lon, eph: 4 };
      client.write(`${JSON.stringify(fix)}\n`);
    };
    const timer = setInterval(report, 250);
    client.on("error", () => {}).on("close", () => clearInterval(timer));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `127.0.0.1:${server.address().port}`;
}
