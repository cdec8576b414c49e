-- What schema 2 adds to schema 1. It changes no earlier table.
-- A place is four columns: latitude and longitude in 10^-7 degrees, then altitude and accuracy in
-- decimetres.

-- Networks that have been heard only on the move.
CREATE TABLE passed (
    bssid INTEGER PRIMARY KEY REFERENCES networks ON DELETE CASCADE
);

-- Signal and reception over time. Time comes first in the key, so that a flush appends to the
-- table, and does not rewrite a page for each network.
CREATE TABLE signals (
    start INTEGER NOT NULL,
    bssid INTEGER NOT NULL,
    seconds INTEGER NOT NULL,
    readings INTEGER NOT NULL,
    sum_dbm INTEGER NOT NULL,
    min_dbm INTEGER NOT NULL,
    max_dbm INTEGER NOT NULL,
    receptions INTEGER NOT NULL, -- how many of the readings had a reception
    sum_permille INTEGER NOT NULL,
    PRIMARY KEY (start, bssid)
) WITHOUT ROWID;

CREATE TABLE track (
    time INTEGER PRIMARY KEY,
    begins_segment INTEGER NOT NULL,
    latitude INTEGER NOT NULL,
    longitude INTEGER NOT NULL,
    altitude INTEGER,
    accuracy INTEGER
);

-- What an export needs of a network. It is a sixth of a row of `networks`, and outlives that.
CREATE TABLE observed (
    bssid INTEGER PRIMARY KEY,
    json TEXT NOT NULL
);

CREATE TABLE observations (
    bssid INTEGER NOT NULL,
    time INTEGER NOT NULL,
    signal_dbm INTEGER NOT NULL,
    latitude INTEGER NOT NULL,
    longitude INTEGER NOT NULL,
    altitude INTEGER,
    accuracy INTEGER,
    PRIMARY KEY (bssid, time)
) WITHOUT ROWID;
CREATE INDEX observations_by_time ON observations (time);
