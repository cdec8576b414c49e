// What the server sends, as far as the page reads it. The Rust side is in ../state.rs,
// ../detail.rs and ../map.rs.

interface State {
  time: string;
  status: Status;
  troubles: string[];
  networks: Network[];
  omitted_networks: number;
  warnings: Warning[];
  listened_mhz: number[];
  advice: { choices: Choice[]; notes: string[] };
}

interface Status {
  sensor: string;
  simulated: boolean;
  state: string;
  moving: boolean;
  sweeps: number;
  sweep_progress: number;
  last_sweep: { duration_us: number; guarantee: string } | null;
  channels: { freq_mhz: number; coverage: number }[];
  intervals: { interval_tu: number; coverage: number }[];
  uncovered_intervals_tu: number[];
  radios: Radio[];
  networks: number;
  unheard: { expected: number; low: number; high: number } | null;
  own_networks: { bssid: string; state: string }[];
  warnings: { bssid: string; since: string; message: string }[];
  position: { summary: string } | null;
}

interface Radio {
  name: string;
  method: string | null;
  unusable_channels: { freq_mhz: number; reason: string }[];
}

interface Network {
  bssid: string;
  name: string | null;
  vendor: string | null;
  access_point: string | null;
  band: string | null;
  channel: number | null;
  freq_mhz: number | null;
  center_mhz: number | null;
  width_mhz: number | null;
  security: string[] | null;
  signal_dbm: number | null;
  signal_mean_dbm: number | null;
  reception: number | null;
  own: boolean;
  lost: boolean;
  unconfirmed: boolean;
}

interface Warning {
  time: string;
  bssid: string;
  message: string;
}

interface Choice {
  band: string;
  channel: number;
  width_mhz: number;
  rank: number;
  cost: number;
  dfs: boolean;
  indoor_only: boolean;
  in_use: boolean;
  reason: string;
}

interface Detail {
  fields: [string, string][];
  signal: SignalSample[];
  spans: { state: string; start: string; end: string }[];
  no_history: string | null;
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
  track: [number, number][][];
  networks: PlottedNetwork[];
  is_thinned: boolean;
}

interface PlottedNetwork {
  bssid: string;
  name: string | null;
  signal_dbm: number;
  security: string[] | null;
  at: [number, number];
}

interface Saved {
  state: State;
  details: Record<string, Detail>;
  plot: Plot | null;
}

type Child = Node | string | number | false | null | undefined;
type Attributes = Record<string, string | number | boolean | null | undefined>;
