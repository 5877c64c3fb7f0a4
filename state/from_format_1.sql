-- Format 1 to 2, in one transaction. No blob is rewritten: a pass with no window covers the whole
-- grid, and each new field of a record has a default.

CREATE INDEX layers_by_name ON layers (name, owner);
CREATE INDEX files_by_presence ON files (present, at);
CREATE INDEX files_by_set ON files (channel_set);
CREATE INDEX files_by_status ON files (status, at);
ALTER TABLE files ADD COLUMN off_grid INTEGER NOT NULL DEFAULT 0;

ALTER TABLE outbox ADD COLUMN parked_at REAL;
ALTER TABLE outbox ADD COLUMN folded INTEGER NOT NULL DEFAULT 0;
ALTER TABLE outbox ADD COLUMN reached TEXT NOT NULL DEFAULT '{}';
ALTER TABLE outbox ADD COLUMN message TEXT;

CREATE TABLE told (
    agency TEXT NOT NULL, alert TEXT NOT NULL, day TEXT NOT NULL, outline BLOB NOT NULL,
    near TEXT NOT NULL
);
CREATE INDEX told_by_day ON told (agency, day);
