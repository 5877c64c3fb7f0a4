-- Format 1 to 2, in one transaction. No blob is rewritten: a pass with no window covers the whole
-- grid, and each new field of a record has a default.

CREATE INDEX layers_by_name ON layers (name, owner);
CREATE INDEX files_by_presence ON files (present, at);
CREATE INDEX files_by_set ON files (channel_set);
CREATE INDEX files_by_status ON files (status, at);
