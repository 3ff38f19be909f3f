"""The figures that `diff` explains one by one. Most queries take the number of a run."""

# A subject is an id or a name, or else a struct with the code and the facts of a message.
COSTS = [
    """SELECT {code: 'subject.ring', ring: ring_id} AS subject, * EXCLUDE (run_id, ring_id)
       FROM cost_inputs_history WHERE run_id = ?""",
    "SELECT activity AS subject, * EXCLUDE (run_id, activity) FROM activity_inputs_history WHERE run_id = ?",
]
COSTS_IN_FORMAT_1 = [
    """SELECT DISTINCT {code: 'subject.ring', ring: ring_id} AS subject, damage_meur, base_probability
       FROM ring_economics_history WHERE run_id = ? ORDER BY 1"""
]
# By pattern, since a warehouse that no run has migrated yet has no growth.
TRAJECTORIES = """
    SELECT trajectory_id AS subject,
           COLUMNS('^(flood_probability|probability_source|f_e|breach_count|local_mortality|.*_growth)$'),
           coalesce(probability_is_lower_bound, false) AS probability_is_lower_bound
    FROM (FROM trajectories_history UNION ALL BY NAME SELECT true AS probability_is_lower_bound WHERE false)
    WHERE run_id = ?"""
OUTLOOK = [
    """SELECT {code: 'diff.beta', beta: beta} AS subject, first_year_met, lapses_in
       FROM outlook_norms_history WHERE run_id = ?""",
    """SELECT year::VARCHAR AS subject, expected_fatalities, total_risk, trajectories_within_limit
       FROM national_outlook_history WHERE run_id = ? AND with_projects
       QUALIFY year IN (2050, max(year) OVER ()) ORDER BY year""",
]
ADVICE = [
    """SELECT {code: 'diff.ring_at_rate', ring: ring_id, rate: discount_rate} AS subject,
              middle_probability, standard_return_period_years, total_cost_meur
       FROM ring_economics_history WHERE run_id = ?""",
    """SELECT {code: 'diff.works_at_rate', ring: ring_id, rate: discount_rate} AS subject,
              profitable_count, cost_meur, probability_after FROM work_summary_history WHERE run_id = ?""",
    """SELECT {code: 'diff.ring_at_beta', ring: ring_id, beta: beta} AS subject,
              advised_probability, governing FROM ring_advice_history WHERE run_id = ?""",
    """SELECT activity AS subject, advised_probability, governing, total_risk
       FROM activity_risk_history WHERE run_id = ?""",
]
MEASURES = """
    SELECT {code: if(ring_id IS NULL, 'diff.measure_everywhere', 'diff.measure_at'),
            measure: measure, place: ring_id} AS subject,
           * EXCLUDE (run_id, measure, ring_id)
    FROM measure_inputs_history WHERE run_id = ? ORDER BY measure, ring_id"""
# A run of an older format did not store them. A measure is that of its last delivery that names it.
MEASURES_BEFORE_FORMAT_3 = """
    SELECT {code: if(ring_id IS NULL, 'diff.measure_everywhere', 'diff.measure_at'),
            measure: measure, place: ring_id} AS subject,
           * EXCLUDE (delivery_id, file_row, measure, ring_id)
    FROM delivered_measures
    WHERE delivery_id IN (SELECT unnest(delivery_ids::BIGINT[]) FROM runs WHERE run_id = ?)
    QUALIFY delivery_id = max(delivery_id) OVER (PARTITION BY measure) ORDER BY measure, ring_id"""
PROGRAMMES = [
    """SELECT {code: 'diff.beta', beta: beta} AS subject, meets, cost_meur, total_risk, gap
       FROM programmes_history WHERE run_id = ?""",
    """SELECT {code: 'diff.bought', beta: beta, measure: measure} AS subject, sum(cost_meur) AS cost_meur
       FROM programme_measures_history WHERE run_id = ? GROUP BY 1 ORDER BY 1""",
]
MEASURE_WARNINGS = """
    SELECT measure, warning
    FROM (FROM measure_totals_history UNION ALL BY NAME SELECT '' AS warning WHERE false)
    WHERE run_id = ? AND warning IS NOT NULL ORDER BY 1"""
DELIVERIES = """
    SELECT delivery_id, if(delivery_id IN ?, 'added', 'withdrawn') AS change, kind, file_name
    FROM store.deliveries WHERE delivery_id IN ? AND (status = 'accepted' OR delivery_id IN ?)
    ORDER BY 1"""
EDITS = """SELECT kind, edits FROM (FROM store.deliveries UNION ALL BY NAME SELECT '' AS edits WHERE false)
            WHERE delivery_id IN ? AND edits IS NOT NULL ORDER BY delivery_id"""
NATIONAL = """SELECT correlation,
              COLUMNS('^(expected_fatalities|tangent_c|total_risk|expected_damage_meur)$')
              FROM national_risk_history WHERE run_id = ? AND correlation = 0"""
# A ring that the run lacks is not assessed. The union with no rows adds a column that a warehouse which no
# run has migrated yet lacks.
RING_TESTS = """
    SELECT {code: if(allocation = 'equal', 'diff.equal_share', 'diff.share_by_inhabitants'),
            ring: ring_id, beta: beta} AS test,
           coalesce(verdict, CASE exceeds WHEN true THEN 'exceeds' WHEN false THEN 'meets' END,
                    'not_assessed') AS verdict
    FROM (SELECT run_id, unnest((settings ->> '$.betas')::DOUBLE[]) AS beta FROM runs WHERE run_id = ?)
         CROSS JOIN (VALUES ('equal'), ('inhabitants')) allocations (allocation)
         CROSS JOIN (SELECT DISTINCT ring_id FROM ring_risk_history)
         LEFT JOIN (FROM ring_norms_history UNION ALL BY NAME SELECT '' AS verdict WHERE false)
              USING (run_id, beta, allocation, ring_id)
    ORDER BY beta DESC, allocation, try_cast(regexp_extract(ring_id, '^[0-9]+') AS BIGINT), ring_id"""
NATIONAL_TESTS = """
    SELECT {code: code, beta: beta, correlation: correlation} AS test,
           CASE exceeds WHEN true THEN 'exceeds' WHEN false THEN 'meets' END AS verdict
    FROM (
        SELECT 'diff.nation' AS code, NULL AS beta, NULL AS correlation,
               exceeds_fn OR exceeds_total_risk AS exceeds
        FROM national_norms_history n JOIN runs USING (run_id)
        WHERE run_id = $1 AND n.correlation = 0 AND n.beta = (settings ->> '$.betas[0]')::DOUBLE
        UNION ALL SELECT 'diff.national_curve', beta, correlation, exceeds_fn
        FROM national_norms_history WHERE run_id = $1
        UNION ALL SELECT 'diff.national_total_risk', beta, correlation, exceeds_total_risk
        FROM national_norms_history WHERE run_id = $1)"""
UNDER_THE_LAW = """
    SELECT {code: 'diff.lower_limit', trajectory: trajectory_id} AS test,
           CASE WHEN exceeds_lower_limit THEN 'exceeds' WHEN NOT exceeds_lower_limit THEN 'meets'
                WHEN probability_to_limit IS NOT NULL THEN 'open' ELSE 'not_assessed' END
           AS verdict
    FROM trajectories_history WHERE run_id = ? ORDER BY trajectory_id"""
# Without an outlook there is no verdict. With one, a trajectory that has no row is not assessed.
UNDER_THE_LAW_THEN = """
    WITH outlook AS (FROM trajectory_outlook_history WHERE run_id = $1)
    SELECT {code: 'diff.lower_limit_in', trajectory: trajectory_id,
            year: coalesce((SELECT max(year) FROM outlook), 2050)} AS test,
           CASE WHEN o.exceeds_lower_limit THEN 'exceeds' WHEN NOT o.exceeds_lower_limit THEN 'meets'
                WHEN o.year IS NOT NULL THEN 'open' ELSE 'not_assessed' END AS verdict
    FROM trajectories_history t JOIN runs USING (run_id) LEFT JOIN outlook o USING (trajectory_id)
    WHERE t.run_id = $1 AND (settings ->> '$.outlook.base_year') IS NOT NULL ORDER BY trajectory_id"""
YEARS_MET = """
    SELECT {code: 'diff.years_met', beta: beta} AS test, first_year_met, lapses_in
    FROM outlook_norms_history WHERE run_id = ?"""
LOCAL_RISK = """
    SELECT {code: 'diff.local_risk', trajectory: trajectory_id} AS test,
           CASE WHEN exceeds_local_risk THEN 'exceeds' WHEN NOT exceeds_local_risk THEN 'meets'
                WHEN local_individual_risk IS NOT NULL THEN 'open' END AS verdict
    FROM trajectories_history WHERE run_id = ? ORDER BY trajectory_id"""
AREAS = """
    SELECT area AS subject, trajectory_count, trajectories_over_limit, km_over_limit, expected_fatalities,
           expected_damage_meur
    FROM area_risk_history WHERE run_id = ? ORDER BY area"""
LEFT_OUT = """
    SELECT measure AS subject, left_out, note, left_out_codes, note_codes
    FROM (FROM measure_appraisals_history
          UNION ALL BY NAME SELECT '' AS left_out_codes, '' AS note_codes WHERE false)
    WHERE run_id = ? ORDER BY 1"""
IS_COMPLETE = "SELECT run_id, is_complete FROM national_standing_history WHERE run_id IN (?, ?)"
