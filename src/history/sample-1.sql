PRAGMA auto_vacuum = FULL;
PRAGMA application_id = 1650683511;
PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE networks (
    bssid INTEGER PRIMARY KEY,
    first_seen INTEGER NOT NULL, -- ever, whatever the JSON says
    last_seen INTEGER NOT NULL,
    json TEXT NOT NULL
);
INSERT INTO networks VALUES(2199023255553,5000000,1119000000,'{"bssid":"02:00:00:00:00:01","ssid":null,"ssid_hex":null,"channel":null,"freq_mhz":null,"band":null,"heard_mhz":null,"beacon_interval_tu":null,"security":null,"signal_dbm":null,"beacons":0,"source":"beacon","first_seen":"1970-01-01T00:00:05Z","last_seen":"1970-01-01T00:18:39Z","lost":false,"simulated":false}');
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    time INTEGER NOT NULL,
    bssid INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    json TEXT NOT NULL
);
INSERT INTO events VALUES(1,5000000,2199023255553,'{"event":"found","time":"1970-01-01T00:00:05Z","sensor":"roof","changes":[],"warning":null,"message":null,"network":{"bssid":"02:00:00:00:00:01","ssid":null,"ssid_hex":null,"channel":null,"freq_mhz":null,"band":null,"heard_mhz":null,"beacon_interval_tu":null,"security":null,"signal_dbm":null,"beacons":0,"source":"beacon","first_seen":"1970-01-01T00:00:05Z","last_seen":"1970-01-01T00:00:05Z","lost":false,"simulated":false}}');
INSERT INTO events VALUES(2,110000000,2199023255553,'{"event":"lost","time":"1970-01-01T00:01:50Z","sensor":"roof","changes":[],"warning":null,"message":null,"network":{"bssid":"02:00:00:00:00:01","ssid":null,"ssid_hex":null,"channel":null,"freq_mhz":null,"band":null,"heard_mhz":null,"beacon_interval_tu":null,"security":null,"signal_dbm":null,"beacons":0,"source":"beacon","first_seen":"1970-01-01T00:00:05Z","last_seen":"1970-01-01T00:01:40Z","lost":true,"simulated":false}}');
INSERT INTO events VALUES(3,150000000,2199023255553,'{"event":"found","time":"1970-01-01T00:02:30Z","sensor":"roof","changes":[],"warning":null,"message":null,"network":{"bssid":"02:00:00:00:00:01","ssid":null,"ssid_hex":null,"channel":null,"freq_mhz":null,"band":null,"heard_mhz":null,"beacon_interval_tu":null,"security":null,"signal_dbm":null,"beacons":0,"source":"beacon","first_seen":"1970-01-01T00:00:05Z","last_seen":"1970-01-01T00:02:30Z","lost":false,"simulated":false}}');
CREATE TABLE runs (
    began INTEGER PRIMARY KEY,
    ended INTEGER NOT NULL
);
INSERT INTO runs VALUES(0,180000000);
INSERT INTO runs VALUES(1000000000,1120000000);
CREATE TABLE stays (
    bssid INTEGER NOT NULL REFERENCES networks ON DELETE CASCADE,
    first_heard INTEGER NOT NULL,
    last_heard INTEGER NOT NULL,
    lost INTEGER, -- when it was declared lost, if it was
    PRIMARY KEY (bssid, first_heard)
) WITHOUT ROWID;
INSERT INTO stays VALUES(2199023255553,5000000,100000000,110000000);
INSERT INTO stays VALUES(2199023255553,150000000,179000000,NULL);
INSERT INTO stays VALUES(2199023255553,1059000000,1119000000,NULL);
CREATE TABLE notes (
    name TEXT PRIMARY KEY,
    json TEXT NOT NULL
) WITHOUT ROWID;
INSERT INTO notes VALUES('priors','[1]');
CREATE INDEX networks_by_first_seen ON networks (first_seen);
CREATE INDEX networks_by_last_seen ON networks (last_seen, first_seen);
CREATE INDEX events_by_time ON events (time);
CREATE INDEX events_by_network ON events (bssid, time);
COMMIT;
