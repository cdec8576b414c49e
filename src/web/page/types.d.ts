// What the server sends, as far as the page reads it. Each type has the same name in the Rust
// files one directory up, or in the `model` and `advice` crates.

type Level = "ok" | "unknown" | "warning" | "critical";

interface Overview {
  time: string;
  source: "sensor" | "site" | "capture";
  level: Level;
  /** The worst first. */
  findings: Finding[];
  /** How many faults there are of each level, those that are not listed too. */
  counts: { critical: number; warning: number; unknown: number };
  /** The latest first. */
  past: PastWarning[];
  access_points: AccessPoint[];
  status: Status;
  networks: Network[];
  omitted_networks: number;
  listened_mhz: number[];
  advice: { choices: Choice[]; notes: string[] };
}

interface Finding {
  level: Level;
  text: string;
  bssid: string | null;
  since: string | null;
  /** More than one if it stands for warnings that are left out. */
  count: number;
}

interface PastWarning {
  bssid: string;
  warning: string;
  text: string;
  /** When it began. A single event has no beginning. */
  since: string | null;
  time: string;
}

interface AccessPoint {
  alias: string | null;
  note: string | null;
  state: string;
  level: Level;
  networks: OwnNetwork[];
}

interface OwnNetwork {
  bssid: string;
  name: string | null;
  state: string;
  freq_mhz: number | null;
  signal_dbm: number | null;
  sensor?: string | null;
}

interface Status {
  sensor: string;
  simulated: boolean;
  state: string;
  moving: boolean;
  sweeps: number;
  sweep_progress: number;
  last_sweep: { duration_us: number; guarantee: string; caveats: unknown[] } | null;
  channels: { freq_mhz: number }[];
  intervals_tu: number[];
  uncovered_intervals_tu: number[];
  radios: Radio[];
  sensors?: Sensor[];
  networks: number;
  unheard: { low: number; high: number } | null;
  position: { summary: string } | null;
}

interface Radio {
  name: string;
  method: string | null;
  unusable_channels: { freq_mhz: number; reason: string }[];
}

interface Sensor {
  name: string;
  state: string;
  since: string;
  scanning: boolean;
  networks: number;
  troubles: string[];
}

/** `Row` in Rust. */
interface Network {
  bssid: string;
  name: string | null;
  vendor: string | null;
  access_point: string | null;
  alias: string | null;
  role: string | null;
  /** Its worst active warning. */
  alarm: { warning: string; severity: string } | null;
  /** The nearest sensor of a site. */
  sensor: string | null;
  band: string | null;
  channel: number | null;
  freq_mhz: number | null;
  center_mhz: number | null;
  width_mhz: number | null;
  security: string[] | null;
  signal_dbm: number | null;
  reception: number | null;
  lost: boolean;
  unconfirmed: boolean;
}

interface Choice {
  band: string;
  channel: number;
  center_mhz: number;
  width_mhz: number;
  rank: number;
  cost: number;
  dfs: boolean;
  indoor_only: boolean;
  in_use: boolean;
  max_power_dbm: number | null;
  reason: string;
}

interface Plan {
  radios: PlannedRadio[];
  changes: number;
  cost_before: number;
  cost: number;
  provisional: boolean;
  notes: string[];
}

interface PlannedRadio {
  access_point: string;
  bssid: string;
  band: string;
  center_mhz: number;
  width_mhz: number;
  from_channel: number;
  channel: number;
  changes: boolean;
  dfs: boolean;
}

interface Detail {
  fields: [string, string][];
  sensors: SensorSignal[];
  first_seen: string;
  last_seen: string;
}

interface SensorSignal {
  sensor: string;
  signal_dbm: number | null;
}

interface NetworkHistory {
  signal: SignalSample[];
  spans: PresenceSpan[];
  /** Why there is none. */
  missing: string | null;
}

/** `Span` in Rust. */
interface PresenceSpan {
  state: string;
  start: string;
  end: string;
}

interface SignalSample {
  start: string;
  seconds: number;
  signal_dbm: number;
  signal_min_dbm: number;
  signal_max_dbm: number;
  reception: number | null;
}

interface Plot {
  /** Segments of [longitude, latitude]. */
  track: Point[][];
  networks: PlottedNetwork[];
  is_thinned: boolean;
}

interface PlottedNetwork {
  bssid: string;
  name: string | null;
  signal_dbm: number;
  security: string[] | null;
  at: Point;
}

interface Saved {
  overview: Overview;
  details: Record<string, Detail>;
  histories: Record<string, NetworkHistory>;
  plan: Plan;
  plot: Plot | null;
}

// The page's own types.

/** All that is drawn. What has not come yet is undefined. */
interface PageData {
  isSaved: boolean;
  /** Why the data is not live; empty while it is. */
  outage: string;
  overview?: Overview;
  /** Of the open network; null if it is not in the table. */
  detail?: Detail | null;
  history?: NetworkHistory;
  plan?: Plan;
  plot?: Plot;
}

/** The parameters in the address. An empty text is "no" or "none". */
interface View {
  search: string;
  sort: string;
  reverse: string;
  group: string;
  lost: string;
  /** Of the channel advice, in MHz. */
  width: string;
  /** The period of the track, in hours. */
  track: string;
  /** The BSSID of the open network. */
  network: string;
  /** The period of its history. */
  hours: string;
}

type Children = import("preact").ComponentChildren;
type Point = [x: number, y: number];
type Size = { width: number; height: number };
