-- Format version 3. Times are microseconds since 1970 UTC unless named otherwise; a day is a UTC day since then.

-- The latest writers, in their order, and how often each has committed. They show that a state descends from a backup.
CREATE TABLE writers (number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, commits INTEGER NOT NULL);

-- What was measured, from `day` to `last_day`. Everything below `row_counts` can be derived again from this.
CREATE TABLE blocks (
    turbine TEXT NOT NULL,
    day INTEGER NOT NULL,
    last_day INTEGER NOT NULL,
    rows INTEGER NOT NULL,
    accepted INTEGER NOT NULL,   -- the files' rows by outcome, whereas `rows` counts like rows once
    duplicate INTEGER NOT NULL,
    forgotten INTEGER NOT NULL,
    contested INTEGER NOT NULL,  -- two rows give different values for one of its samples
    signals INTEGER NOT NULL,    -- a bit for each column that it holds
    data BLOB NOT NULL,
    UNIQUE (turbine, day)
);
CREATE INDEX contested_blocks ON blocks (turbine, day) WHERE contested;

-- The sums over each turbine's blocks.
CREATE TABLE counts (
    turbine TEXT PRIMARY KEY,
    accepted INTEGER NOT NULL,
    duplicate INTEGER NOT NULL,
    forgotten INTEGER NOT NULL
) WITHOUT ROWID;
CREATE TRIGGER count_in AFTER INSERT ON blocks BEGIN
    INSERT INTO counts VALUES (new.turbine, new.accepted, new.duplicate, new.forgotten) ON CONFLICT (turbine) DO UPDATE
    SET accepted = accepted + new.accepted, duplicate = duplicate + new.duplicate, forgotten = forgotten + new.forgotten;
END;
CREATE TRIGGER count_out AFTER DELETE ON blocks BEGIN
    UPDATE counts
    SET accepted = accepted - old.accepted, duplicate = duplicate - old.duplicate, forgotten = forgotten - old.forgotten
    WHERE turbine = old.turbine;
END;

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
    checksum TEXT,                 -- of its bytes. Files that share it share the earliest modified_ns, their rank
    name TEXT NOT NULL,            -- the last part of the path
    UNIQUE (path, fingerprint)
);
CREATE INDEX files_by_fingerprint ON files (fingerprint);
CREATE INDEX files_by_checksum ON files (checksum, modified_ns);
CREATE INDEX files_by_name ON files (name, fingerprint);
CREATE INDEX files_by_size ON files (size);

-- The origins of the rows that files held before they were overwritten. Each is the negative of that content's rank.
CREATE TABLE formers (origin INTEGER PRIMARY KEY, path INTEGER);
CREATE TABLE paths (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE);

-- All the paths that a file had before it was moved or renamed.
CREATE TABLE moves (path TEXT NOT NULL, earlier TEXT NOT NULL, PRIMARY KEY (path, earlier)) WITHOUT ROWID;

-- Where a file's rows lie.
CREATE TABLE spans (
    file INTEGER NOT NULL,
    turbine TEXT NOT NULL,
    first_day INTEGER NOT NULL,
    last_day INTEGER NOT NULL,
    PRIMARY KEY (file, turbine)
) WITHOUT ROWID;

-- The turbines that a file names in rows without any value.
CREATE TABLE silent (turbine TEXT NOT NULL, file INTEGER NOT NULL, PRIMARY KEY (turbine, file)) WITHOUT ROWID;
CREATE INDEX silent_by_file ON silent (file);

-- The sums over the files' records.
CREATE TABLE row_counts (outcome TEXT PRIMARY KEY, rows INTEGER NOT NULL) WITHOUT ROWID;

-- A turbine has a ledger for each gearbox and oil that it has had. `key` is a digest of all that the entries depend on.
CREATE TABLE ledgers (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    turbine TEXT NOT NULL,
    key TEXT NOT NULL,
    UNIQUE (turbine, key)
);

-- A batch of entries. Each is a day, or the part of it between two events. No two batches of a ledger overlap.
CREATE TABLE entries (
    ledger INTEGER NOT NULL,
    start_us INTEGER NOT NULL,  -- where the first entry starts,
    last_us INTEGER NOT NULL,   -- and the last
    data BLOB NOT NULL,
    UNIQUE (ledger, last_us)
);

-- The samples of a day that conflict, are forgotten, or are affected by a correction.
CREATE TABLE findings (
    turbine TEXT NOT NULL,
    day INTEGER NOT NULL,
    kind TEXT NOT NULL,   -- "forgotten", "contested", a conflict's likely cause, or made of a correction's key
    file TEXT NOT NULL,   -- in a conflict, the file whose values count, and the one whose values do not
    other TEXT NOT NULL,
    samples INTEGER NOT NULL,
    seconds REAL NOT NULL,
    start_us INTEGER NOT NULL,
    end_us INTEGER NOT NULL,
    PRIMARY KEY (turbine, day, kind)
) WITHOUT ROWID;

-- The names and the corrections that a turbine's entries and findings follow from.
CREATE TABLE applied (turbine TEXT PRIMARY KEY, document TEXT NOT NULL) WITHOUT ROWID;

CREATE TABLE results (turbine TEXT PRIMARY KEY, key TEXT NOT NULL, document TEXT NOT NULL);

CREATE TABLE park (id INTEGER PRIMARY KEY CHECK (id = 1), document TEXT NOT NULL);

-- For each table above, and for this description of them, the sum of a hash of each row. See _checksums.py.
CREATE TABLE checksums (
    name TEXT NOT NULL,
    part TEXT NOT NULL,   -- of `blocks`, the first of 32 days and the turbine; else empty
    total INTEGER NOT NULL,
    PRIMARY KEY (name, part)
) WITHOUT ROWID;
