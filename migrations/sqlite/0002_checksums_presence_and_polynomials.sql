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

-- From here on a candidate may lack its polynomial, and a stored result has none. They are added as it is read.

-- The exact forms that were asked for after the search. `support` is a checksum of the faces.
CREATE TABLE polynomials (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    support          INTEGER NOT NULL,
    json             BLOB NOT NULL,
    checksum         INTEGER NOT NULL,
    PRIMARY KEY (run, support)
);
