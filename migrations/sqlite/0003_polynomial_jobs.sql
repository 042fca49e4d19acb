-- The polynomials that are asked for and not yet in `polynomials`, by the same key. A job with a token is leased.
CREATE TABLE polynomial_jobs (
    run              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    support          INTEGER NOT NULL,
    -- The minimum's faces, as "++0--,+++++".
    faces            TEXT NOT NULL,
    degree           INTEGER NOT NULL,
    estimated_micros INTEGER NOT NULL,
    -- The latest request is served first.
    asked_at         INTEGER NOT NULL,
    failed           INTEGER NOT NULL DEFAULT 0,
    lost             INTEGER NOT NULL DEFAULT 0,
    -- Why it was set aside, if it was.
    cause            TEXT,
    token            INTEGER,
    worker           TEXT,
    expires_at       INTEGER,
    PRIMARY KEY (run, support)
);
CREATE INDEX polynomial_jobs_pending ON polynomial_jobs (run, asked_at, degree) WHERE token IS NULL AND cause IS NULL;
CREATE UNIQUE INDEX polynomial_jobs_by_token ON polynomial_jobs (token) WHERE token IS NOT NULL;

ALTER TABLE workers ADD COLUMN takes_polynomials BOOLEAN NOT NULL DEFAULT FALSE;
