-- A checksum covers the other columns of its row. Rows written before this migration have none.
ALTER TABLE specs ADD COLUMN checksum INTEGER;
ALTER TABLE candidates ADD COLUMN checksum INTEGER;
ALTER TABLE results ADD COLUMN checksum INTEGER;

-- The shards that had candidates, so that a damaged candidate costs one job and not the run.
CREATE TABLE shards (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    first_candidate  INTEGER NOT NULL,
    -- JSON: its ranks, and what it added to the run's totals.
    json             TEXT NOT NULL,
    checksum         INTEGER NOT NULL,
    PRIMARY KEY (run, first_candidate)
);

-- In both tables, only_run is the one run that the process serves, or empty if it serves all.
ALTER TABLE workers ADD COLUMN only_run TEXT NOT NULL DEFAULT '';

CREATE TABLE coordinators (
    id               TEXT NOT NULL PRIMARY KEY,
    only_run         TEXT NOT NULL,
    expires_at       INTEGER NOT NULL
);
