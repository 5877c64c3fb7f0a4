-- Format 2. Days are ISO dates; times are seconds since 1970 in UTC.

CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);

-- Every reference to an immutable file under blobs/. An owner is a pass, a table's day, a day,
-- a day's joined view, a composite or a product.
CREATE TABLE layers (
    owner TEXT NOT NULL, name TEXT NOT NULL, blob TEXT NOT NULL, PRIMARY KEY (owner, name)
);
CREATE INDEX layers_by_blob ON layers (blob);
CREATE INDEX layers_by_name ON layers (name, owner);
CREATE TABLE released (blob TEXT PRIMARY KEY);
CREATE TRIGGER note_release AFTER DELETE ON layers
BEGIN INSERT OR IGNORE INTO released VALUES (old.blob); END;

CREATE TABLE files (
    path TEXT PRIMARY KEY, signature TEXT NOT NULL, status TEXT NOT NULL, reason TEXT NOT NULL,
    at REAL NOT NULL, settings TEXT NOT NULL, channel_set TEXT, retry_at REAL,
    present INTEGER NOT NULL, off_grid INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX files_by_presence ON files (present, at);
CREATE INDEX files_by_set ON files (channel_set);
CREATE INDEX files_by_status ON files (status, at);

CREATE TABLE passes (
    key TEXT PRIMARY KEY, day TEXT NOT NULL, satellite TEXT NOT NULL, acquired REAL NOT NULL,
    received REAL NOT NULL, coverage REAL NOT NULL, path TEXT NOT NULL, content TEXT NOT NULL,
    version INTEGER NOT NULL, modified REAL NOT NULL, replaced TEXT NOT NULL, facts TEXT NOT NULL
);
CREATE INDEX passes_by_day ON passes (day);

CREATE TABLE table_days (
    day TEXT NOT NULL, origin TEXT NOT NULL, sha256 TEXT NOT NULL, received REAL NOT NULL,
    PRIMARY KEY (day, origin)
);

-- A stale day must be advanced again. A sealed day has given up what a rewind needs.
CREATE TABLE days (
    day TEXT PRIMARY KEY, season INTEGER NOT NULL, stale INTEGER NOT NULL, sealed INTEGER NOT NULL
);

-- `version` counts changes to a season's days; `mapped` is the version that its final map saw.
CREATE TABLE seasons (
    season INTEGER PRIMARY KEY, version INTEGER NOT NULL DEFAULT 0, mapped INTEGER,
    needs_rebuild INTEGER NOT NULL DEFAULT 0, error TEXT, failed_at REAL
);

-- The newest revision of each product. `digest` covers all of it, `news` what an agency acts on.
CREATE TABLE products (
    kind TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL, digest TEXT NOT NULL,
    news TEXT NOT NULL, acquired REAL NOT NULL, committed REAL NOT NULL,
    published INTEGER NOT NULL, headline TEXT NOT NULL, PRIMARY KEY (kind, name)
);

CREATE TABLE outbox (
    id INTEGER PRIMARY KEY, agency TEXT NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL,
    revision INTEGER NOT NULL, acquired REAL NOT NULL, status TEXT NOT NULL DEFAULT 'pending',
    attempts INTEGER NOT NULL DEFAULT 0, tried_at REAL NOT NULL DEFAULT 0,
    next_at REAL NOT NULL DEFAULT 0, hold_until REAL NOT NULL DEFAULT 0, error TEXT,
    delivered_at REAL, digest TEXT,
    parked_at REAL,  -- waits to see whether it is part of an archive
    folded INTEGER NOT NULL DEFAULT 0,  -- deliveries whose own rows were let go
    reached TEXT NOT NULL DEFAULT '{}',  -- mail: each address that is done with, and any refusal
    message TEXT  -- an alert's content
);
CREATE INDEX outbox_by_status ON outbox (status, agency);
CREATE INDEX outbox_by_product ON outbox (kind, name, agency);

-- The fires that each agency has been alerted to. Ids change with a rewind, so a fire is known by
-- its outline (WKB, in pixels). `near` is a JSON list; `alert` is the outbox's name for the message.
CREATE TABLE told (
    agency TEXT NOT NULL, alert TEXT NOT NULL, day TEXT NOT NULL, outline BLOB NOT NULL,
    near TEXT NOT NULL
);
CREATE INDEX told_by_day ON told (agency, day);

CREATE TABLE expected (
    key TEXT PRIMARY KEY, day TEXT NOT NULL, satellite TEXT NOT NULL, start REAL NOT NULL,
    end REAL NOT NULL, due REAL NOT NULL, status TEXT NOT NULL
);
