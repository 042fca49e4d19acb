-- A checksum covers the other columns of its row. Rows written before this migration have none.
ALTER TABLE specs ADD COLUMN checksum BIGINT;
ALTER TABLE candidates ADD COLUMN checksum BIGINT;
ALTER TABLE results ADD COLUMN checksum BIGINT;

-- The shards that had candidates, so that a damaged candidate costs one job and not the run.
CREATE TABLE shards (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    first_candidate  BIGINT NOT NULL,
    -- JSON: its ranks, and what it added to the run's totals.
    json             TEXT NOT NULL,
    checksum         BIGINT NOT NULL,
    PRIMARY KEY (run, first_candidate)
);

-- In both tables, only_run is the one run that the process serves, or empty if it serves all.
ALTER TABLE workers ADD COLUMN only_run TEXT NOT NULL DEFAULT '';

CREATE TABLE coordinators (
    id               TEXT PRIMARY KEY,
    only_run         TEXT NOT NULL,
    expires_at       BIGINT NOT NULL
);

-- From here on a candidate may lack its polynomial, and a stored result has none. They are added as it is read.

-- The exact forms that were asked for after the search. `support` is a checksum of the faces.
CREATE TABLE polynomials (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    support          BIGINT NOT NULL,
    json             BYTEA NOT NULL,
    checksum         BIGINT NOT NULL,
    PRIMARY KEY (run, support)
);
