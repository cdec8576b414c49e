// Keeps the page's data up to date, from the server or from within a saved page.

import { currentView } from "./view.js";

const OVERVIEW_EVERY_MS = 1000;
/** A tab in the background only needs a true title. */
const HIDDEN_OVERVIEW_EVERY_MS = 10_000;
/** Each question to the history makes the daemon write to its disk. */
const HISTORY_EVERY_MS = 30_000;
/** The page stops calling itself live when it has waited this long for an answer. */
const LATE_MS = 2000;
const TIMEOUT_MS = 30_000;

/** One document on the server. It keeps its last value while the server fails. @template T */
class Resource {
  path = "";
  /** @type {T | undefined} */
  value;
  error = "";
  /** When it was last asked for. */
  askedAt = -Infinity;
  /** The path of the request that is under way. */
  awaited = "";

  /** @param {string} path Empty for none. @param {T} [value] What to show until the new path answers. */
  moveTo(path, value) {
    if (path !== this.path) Object.assign(this, { path, value, error: "", askedAt: -Infinity });
  }

  /** Has the next `refresh` ask, however new the value is. */
  expire() {
    this.askedAt = -Infinity;
  }

  /** @param {number} maxAge In milliseconds. */
  async refresh(maxAge = 0) {
    const { path } = this;
    if (!path || path === this.awaited || performance.now() - this.askedAt < maxAge) return;
    this.askedAt = performance.now();
    this.awaited = path;
    const outcome = await fetchJson(path).then(
      (value) => ({ value, error: "" }),
      // The next round asks again, whatever `maxAge` is.
      (error) => ({ error: error.message.trim(), askedAt: -Infinity }),
    );
    if (path === this.awaited) this.awaited = "";
    if (path === this.path) Object.assign(this, outcome);
  }
}

/** @param {string} path */
async function fetchJson(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Error("the web server does not answer");
  });
  if (response.status === 401) throw new Error("the token has changed; load the page again");
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** A text that changes when a warning begins or ends. @param {Overview | undefined} overview */
function warningsIn(overview) {
  return overview?.findings.map(({ bssid, since }) => `${bssid}${since}`).join();
}

export class LiveFeed {
  /** @type {Resource<Overview>} */
  #overview = new Resource();
  /** @type {Resource<Detail | null>} */
  #detail = new Resource();
  /** @type {Resource<NetworkHistory>} */
  #history = new Resource();
  /** @type {Resource<Plot>} */
  #plot = new Resource();
  /** @type {Resource<Plan>} */
  #plan = new Resource();
  #isLate = false;
  #wake = () => {};
  #changed;

  /** @param {() => void} changed Called when there is something new to draw. */
  constructor(changed) {
    this.#changed = changed;
    this.#overview.moveTo("state.json");
    document.addEventListener("visibilitychange", () => this.#wake());
    void this.#poll();
  }

  /** @returns {PageData} */
  data() {
    return {
      isSaved: false,
      outage: this.#overview.error || (this.#isLate ? "the answer is overdue" : ""),
      overview: this.#overview.value,
      detail: this.#detail.value,
      history: this.#history.value,
      plot: this.#plot.value,
      plan: this.#plan.value,
    };
  }

  /** Fetches what the view shows besides the overview, if that is missing or old. */
  followView() {
    const { network, hours, track } = currentView();
    const overview = this.#overview.value;
    this.#detail.moveTo(network && `networks/${network}`);
    this.#history.moveTo(network && `networks/${network}/history?hours=${hours}`);
    if (overview?.status.position) this.#plot.moveTo(`track.json?hours=${track}`, this.#plot.value);
    else this.#plot.moveTo("");
    this.#plan.moveTo(overview?.access_points.length ? "plan.json" : "");
    if (this.#overview.error || document.hidden) return;
    if (this.#detail.value === undefined) void this.#refresh(this.#detail, OVERVIEW_EVERY_MS);
    void this.#refresh(this.#history, HISTORY_EVERY_MS);
    void this.#refresh(this.#plot, HISTORY_EVERY_MS);
    void this.#refresh(this.#plan, HISTORY_EVERY_MS);
  }

  /** @param {Resource<unknown>} resource @param {number} maxAge */
  async #refresh(resource, maxAge) {
    const before = resource.value;
    await resource.refresh(maxAge);
    if (resource.value !== before) this.#changed();
  }

  async #poll() {
    for (;;) {
      const timer = setTimeout(() => {
        this.#isLate = true;
        this.#changed();
      }, LATE_MS);
      const warningsBefore = warningsIn(this.#overview.value);
      await Promise.all([this.#overview.refresh(), this.#detail.refresh()]);
      clearTimeout(timer);
      this.#isLate = false;
      if (this.#overview.error || warningsIn(this.#overview.value) !== warningsBefore) {
        for (const resource of [this.#history, this.#plan]) resource.expire();
      }
      this.followView();
      this.#changed();
      await new Promise((resolve) => {
        this.#wake = () => resolve(undefined);
        setTimeout(resolve, document.hidden ? HIDDEN_OVERVIEW_EVERY_MS : OVERVIEW_EVERY_MS);
      });
    }
  }
}

export class SavedFeed {
  #saved;

  /** @param {Saved} saved */
  constructor(saved) {
    this.#saved = saved;
  }

  /** @returns {PageData} */
  data() {
    const { overview, details, histories, plot, plan } = this.#saved;
    const { network } = currentView();
    const notSaved = { signal: [], spans: [], missing: "it was not saved for this network" };
    return {
      isSaved: true,
      outage: "",
      overview,
      detail: details[network] ?? null,
      history: histories[network] ?? notSaved,
      plot: plot ?? undefined,
      plan,
    };
  }

  followView() {}
}
