-- Where the run is to go once it has ended: 1 for the plant's database, plus 2 for the webhook. It
-- is noted at the start, since another process may have to close the run after a crash.
ALTER TABLE runs ADD COLUMN destinations INTEGER NOT NULL DEFAULT 0;
-- For such a run, the boot id and the microseconds since that boot as it began; see db/age.h.
ALTER TABLE runs ADD COLUMN boot TEXT;
ALTER TABLE runs ADD COLUMN uptime INTEGER;
-- A JSON list of the runs that satisfied the plan's `requires`.
ALTER TABLE runs ADD COLUMN route TEXT;

-- Runs that have ended and have not arrived yet. The reference keeps them from being deleted.
CREATE TABLE outbox (
    destination TEXT NOT NULL CHECK (destination IN ('database', 'webhook')),
    run         INTEGER NOT NULL REFERENCES runs,
    refusal     TEXT, -- why the destination would not take this run
    PRIMARY KEY (destination, run)
) STRICT, WITHOUT ROWID;

CREATE INDEX outbox_by_run ON outbox (run);
