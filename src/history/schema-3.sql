-- What schema 3 adds to schema 2. upgrade.rs fills these tables from the rows of an older file.

-- The events `warning` and `warning-over`. They outlast their network's row, and may name a network
-- that was never heard. Ids start above 2^48, so that none is also an id in `events`.
CREATE TABLE warnings (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    bssid INTEGER NOT NULL,
    json TEXT NOT NULL
);
CREATE INDEX warnings_by_time ON warnings (time);
CREATE INDEX warnings_by_network ON warnings (bssid, time);

-- A network's name, channel and security: one row when it is first heard, and one for each change.
CREATE TABLE configurations (
    bssid INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    time INTEGER NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (bssid, time)
) WITHOUT ROWID;

-- The latest complete sweep at each flush.
CREATE TABLE sweeps (
    finished INTEGER PRIMARY KEY,
    duration INTEGER NOT NULL,
    scope INTEGER NOT NULL -- an id in `sweep_scopes`
);

-- The channels, intervals and kinds of caveat that sweeps have had.
CREATE TABLE sweep_scopes (
    id INTEGER PRIMARY KEY,
    json TEXT NOT NULL UNIQUE
);

-- Times during which one sensor of a site was dead, or could not scan.
CREATE TABLE silent_sensors (
    sensor TEXT NOT NULL,
    began INTEGER NOT NULL,
    ended INTEGER NOT NULL,
    PRIMARY KEY (sensor, began)
) WITHOUT ROWID;

-- What decides whether a network may be exported. A row stays while `networks` or `observed` has
-- that network. A circle is its centre in degrees and its radius in metres.
CREATE TABLE footprints (
    bssid INTEGER PRIMARY KEY,
    opted_out INTEGER NOT NULL, -- it has ever had a name with _nomap or _optout
    latitude REAL, -- the circle around every place where it was heard
    longitude REAL,
    radius REAL,
    strong_latitude REAL, -- the circle around the places where it was strong
    strong_longitude REAL,
    strong_radius REAL
);
