-- Format version 1. Times are microseconds since 1970 UTC unless named otherwise; a day is a UTC day since then.

-- What was measured. Everything below `row_counts` can be derived again from this.
CREATE TABLE blocks (
    turbine TEXT NOT NULL,
    day INTEGER NOT NULL,
    rows INTEGER NOT NULL,
    contested INTEGER NOT NULL,  -- two files give different values for one of its samples
    signals INTEGER NOT NULL,    -- a bit for each signal that it holds
    data BLOB NOT NULL,
    UNIQUE (turbine, day)
);
CREATE INDEX contested_blocks ON blocks (turbine, day) WHERE contested;

-- One file under one set of reading settings. Its id is the origin of the rows that it gave.
CREATE TABLE files (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    size INTEGER NOT NULL,         -- size and seen_ns are those of the last try,
    seen_ns INTEGER NOT NULL,
    modified_ns INTEGER NOT NULL,  -- modified_ns and bookmark those of the last success
    bookmark TEXT,
    outcome TEXT NOT NULL,
    unfinished INTEGER NOT NULL,
    details TEXT NOT NULL,
    UNIQUE (path, fingerprint)
);
CREATE INDEX files_by_fingerprint ON files (fingerprint);

-- Where a file's rows lie.
CREATE TABLE spans (
    file INTEGER NOT NULL,
    turbine TEXT NOT NULL,
    first_day INTEGER NOT NULL,
    last_day INTEGER NOT NULL,
    PRIMARY KEY (file, turbine)
) WITHOUT ROWID;

CREATE TABLE row_counts (outcome TEXT PRIMARY KEY, rows INTEGER NOT NULL) WITHOUT ROWID;

-- A turbine has a ledger for each gearbox and oil that it has had. `key` is a digest of all that the entries depend on.
CREATE TABLE ledgers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    turbine TEXT NOT NULL,
    key TEXT NOT NULL,
    UNIQUE (turbine, key)
);

-- A day, or the part of it between two events.
CREATE TABLE entries (
    ledger INTEGER NOT NULL,
    start_us INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (ledger, start_us)
) WITHOUT ROWID;

CREATE TABLE results (turbine TEXT PRIMARY KEY, key TEXT NOT NULL, document TEXT NOT NULL);

CREATE TABLE park (id INTEGER PRIMARY KEY CHECK (id = 1), document TEXT NOT NULL);
