CREATE VIEW lcm.unit_history AS
SELECT serial, panel, plan, verdict, reason, simulated, station, slot, lot, operator, started_at,
       plant_time, received_at, duration, warnings, day, uuid, station_run
FROM lcm.runs;
COMMENT ON VIEW lcm.unit_history IS
    'Every run, simulated ones marked. Select by serial, and order by plant_time.';

CREATE FUNCTION lcm.rfc3339(moment timestamptz) RETURNS text LANGUAGE sql STABLE
RETURN to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"');

CREATE FUNCTION lcm.history(unit text, plans jsonb) RETURNS json LANGUAGE plpgsql STABLE
SET lock_timeout = '15s' AS $$
BEGIN
    RETURN coalesce(json_agg(run ORDER BY age, station_run DESC), '[]')
    FROM (SELECT uuid, serial, panel, plan, verdict, reason, simulated, station, station_run, slot,
                 lot, operator, duration, warnings, lcm.rfc3339(started_at) AS started_at,
                 lcm.rfc3339(plant_time) AS plant_time, lcm.rfc3339(received_at) AS received_at,
                 extract(epoch FROM now() - plant_time) AS age
          FROM lcm.unit_history
          WHERE serial = unit AND (plans = '[]' OR lower(plans::text)::jsonb ? lower(plan))
          ORDER BY age, station_run DESC LIMIT 1000) AS run;
END
$$;
COMMENT ON FUNCTION lcm.history IS 'What stations ask: a unit''s newest runs of those plans, or of all.';

CREATE VIEW lcm.production_runs AS
SELECT day, station, slot, lot, serial, panel, plan, verdict, plant_time, station_run, uuid,
       verdict IN ('pass', 'fail') AND NOT EXISTS (
           SELECT FROM lcm.runs AS other
           WHERE (other.serial, other.panel, other.plan) = (run.serial, run.panel, run.plan)
             AND NOT other.simulated AND other.verdict IN ('pass', 'fail')
             AND (other.plant_time, other.station_run, other.uuid)
                 < (run.plant_time, run.station_run, run.uuid)) AS is_first,
       (SELECT other.verdict FROM lcm.runs AS other
        WHERE (other.serial, other.panel, other.plan) = (run.serial, run.panel, run.plan)
          AND NOT other.simulated AND other.verdict IN ('pass', 'fail')
        ORDER BY other.plant_time DESC, other.station_run DESC, other.uuid DESC
        LIMIT 1) AS final_verdict
FROM lcm.runs AS run
WHERE NOT simulated;
COMMENT ON VIEW lcm.production_runs IS
    'Runs of real panels. is_first marks the first pass or fail of a serial under a plan, on any '
    'station; final_verdict is its latest.';

CREATE VIEW lcm.yield_by_station AS
SELECT *, first_pass::double precision / nullif(units, 0) AS first_pass_yield,
       final_pass::double precision / nullif(units, 0) AS final_yield
FROM (SELECT day, station, panel, plan, count(*) AS runs,
             count(*) FILTER (WHERE verdict = 'error') AS errors,
             count(*) FILTER (WHERE verdict = 'aborted') AS aborted,
             count(*) FILTER (WHERE is_first) AS units,
             count(*) FILTER (WHERE is_first AND verdict = 'pass') AS first_pass,
             count(*) FILTER (WHERE is_first AND final_verdict = 'pass') AS final_pass
      FROM lcm.production_runs
      GROUP BY day, station, panel, plan) AS counts;
COMMENT ON VIEW lcm.yield_by_station IS
    'By day, station, panel and plan. A unit belongs to the day and station of its first pass or fail.';

-- In two parts, so that only the values of retests are looked for in earlier runs.
CREATE VIEW lcm.unit_values AS
WITH judged AS NOT MATERIALIZED (
    SELECT found.day, station, slot, lot, serial, panel, plan, plant_time, step, step_name, name,
           value, unit, min, max, station_run, uuid, is_first
    FROM lcm.production_runs AS run
    JOIN lcm.measurements AS found ON (found.run, found.day) = (run.uuid, run.day)
    WHERE run.verdict IN ('pass', 'fail') AND value IS NOT NULL AND name NOT LIKE 'attempt.%')
SELECT day, station, slot, lot, serial, panel, plan, plant_time, step, step_name, name, value, unit,
       min, max
FROM (SELECT * FROM judged WHERE is_first
      UNION ALL
      SELECT * FROM judged AS retest
      WHERE NOT is_first AND NOT EXISTS (
          SELECT FROM judged AS other
          WHERE (other.serial, other.panel, other.plan, other.step_name, other.name)
                = (retest.serial, retest.panel, retest.plan, retest.step_name, retest.name)
            AND (other.plant_time, other.station_run, other.uuid)
                < (retest.plant_time, retest.station_run, retest.uuid)
          OFFSET 0)) AS firsts; -- OFFSET keeps it a look-up by serial, not a join of all months
COMMENT ON VIEW lcm.unit_values IS
    'One value a real unit, from its first pass or fail that measured it. Retests would weight bad units.';

-- 1.128 is d2 for ranges of two. least() leaves out a limit that does not exist. sign() keeps
-- rounding from giving equal values a spread.
CREATE VIEW lcm.capability_by_station AS
SELECT *, (max - min) / (6 * nullif(sigma, 0)) AS cp,
       least(max - mean, mean - min) / (3 * nullif(sigma, 0)) AS cpk,
       (max - min) / (6 * nullif(stdev, 0)) AS pp,
       least(max - mean, mean - min) / (3 * nullif(stdev, 0)) AS ppk
FROM (SELECT day, station, panel, plan, step, step_name, name, unit, min, max, count(*) AS count,
             avg(value) AS mean, sign(max(value) - min(value)) * stddev_samp(value) AS stdev,
             avg(moving_range) / 1.128 AS sigma,
             min(value) AS lowest, max(value) AS highest
      FROM (SELECT *, abs(value - lag(value) OVER (
                       PARTITION BY day, station, panel, plan, step, step_name, name, unit, min, max
                       ORDER BY plant_time)) AS moving_range
            FROM lcm.unit_values) AS ordered
      GROUP BY day, station, panel, plan, step, step_name, name, unit, min, max) AS figures;
COMMENT ON VIEW lcm.capability_by_station IS
    'By day, station and measurement. cp and cpk are by the moving range, pp and ppk by stdev.';

GRANT SELECT ON lcm.unit_history TO lcm_station;
GRANT SELECT ON lcm.unit_history, lcm.production_runs, lcm.yield_by_station, lcm.unit_values,
                lcm.capability_by_station TO lcm_reader;
