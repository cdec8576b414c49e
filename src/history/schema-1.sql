-- Times are microseconds since 1970, UTC. JSON is as in the socket protocol.

-- A BSSID as a 48-bit number, so that a row of networks is found without an index.
CREATE TABLE networks (
    bssid INTEGER PRIMARY KEY,
    first_seen INTEGER NOT NULL, -- ever, whatever the JSON says
    last_seen INTEGER NOT NULL,
    json TEXT NOT NULL
);
CREATE INDEX networks_by_first_seen ON networks (first_seen);
CREATE INDEX networks_by_last_seen ON networks (last_seen, first_seen);

CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    bssid INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    json TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX events_by_network ON events (bssid, time);

-- Times during which a radio listened without a break.
CREATE TABLE runs (
    began INTEGER PRIMARY KEY,
    ended INTEGER NOT NULL
);

-- Times during which a network was up. None reaches into a later run.
CREATE TABLE stays (
    bssid INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    first_heard INTEGER NOT NULL,
    last_heard INTEGER NOT NULL,
    lost INTEGER, -- when it was declared lost, if it was
    PRIMARY KEY (bssid, first_heard)
) WITHOUT ROWID;

CREATE TABLE notes (
    name TEXT PRIMARY KEY,
    json TEXT NOT NULL
) WITHOUT ROWID;
