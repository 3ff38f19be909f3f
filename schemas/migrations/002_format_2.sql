-- Format 2.

ALTER TABLE store.deliveries ADD COLUMN source VARCHAR;
ALTER TABLE store.deliveries ADD COLUMN caveat VARCHAR;

-- The bundled tables and examples of format 1, by their bytes.
UPDATE store.deliveries SET source = known.source, caveat = known.caveat
FROM (VALUES
    ('4f1dc3565f6d045260da446b52360c32df9bdc5a48ea23e1de24e2bc9026ecc0', 'Jonkman (2008), table 2', 'estimates_2008'),
    ('e08f1ee588c6c00c8f52b356e6de1b37c366a01cf5d6976fa7a97e2c6ecf720c', 'Eijgenraam et al. (2012); Eijgenraam (2008)', NULL),
    ('14e958fa9ecf0c71dfba6782e20b5f8a5ce1e79864f659fb8a976956b4e63fd9', 'Eijgenraam (2008), table E.1', NULL),
    ('f7b9a78ba79b4e49aba77cd671930b67b1f7b63dac41055f0ee4f3ae338ce02d', 'TAW (1985); Vrijling et al. (1998)', NULL),
    ('ad46ab90aea5321a2bc3f8291ddc6a03a8aca0b168ba169e8f7b71836d4146e7', 'Invented example', 'invented'),
    ('be88fe94a7fab400f449bbda8d12fdbcb5a6ef292c01638ea0e0dc4c03819807', 'Invented example', 'invented'),
    ('05a464301e8dcbdfd7443877c148a311158ed146c31aef523f522f0c40ff141f', 'Invented example', 'invented'),
    ('77e23fd6c5dbbd85c630efce8073f6e2789cc67d01638cfe3df922da47333a56', 'Invented example', 'invented'),
    ('9061ea5fc5fdc77da21ec5ef6525a65415430ec635e2680b875d2ef1092034c6', 'Invented example', 'invented'),
    ('1f99e5a100ce2a60c2bb25dba8d643d2bcc809b913b389c567f849162e2f9274', 'Invented example', 'invented'),
    ('e17baa285b6910eb561bd4db96219554f15ba2234162a6f09ef213114fd28340', 'Invented example', 'invented'),
    ('3e906498a598b2721d706e3cfefc4e241da6735ebbf80b2fd1d20249d098bf37', 'Invented example', 'invented')
) known(file_hash, source, caveat)
WHERE deliveries.file_hash = known.file_hash;

-- Format 1 took its caveats from a file's name and origin, and its deliveries keep them.
UPDATE store.deliveries SET source = 'Jonkman (2008), going by the file name', caveat = 'estimates_2008'
WHERE source IS NULL AND (file_name = 'inventory-2008.csv' OR (origin = 'bundled' AND kind = 'inventory'));
UPDATE store.deliveries SET source = 'Invented, going by the file name', caveat = 'invented'
WHERE caveat IS NULL AND regexp_matches(file_name, 'invented|verzonnen', 'i');

CREATE TABLE store.delivery_uses (
    result_id BIGINT NOT NULL, delivery_id BIGINT NOT NULL, kind VARCHAR NOT NULL, subject VARCHAR NOT NULL,
    shapes_curve BOOLEAN NOT NULL
);

-- The answers that a file was read with, and the columns that it has. Without the latter, a delivery
-- replaces what it replaced in format 1.
ALTER TABLE store.deliveries ADD COLUMN answers VARCHAR;
ALTER TABLE store.deliveries ADD COLUMN file_columns VARCHAR;

-- An update of costs or activities may leave these out.
ALTER TABLE store.input_costs ALTER damage_meur DROP NOT NULL;
ALTER TABLE store.input_costs ALTER base_probability DROP NOT NULL;
ALTER TABLE store.input_activities ALTER beta DROP NOT NULL;
ALTER TABLE store.input_activities ALTER places DROP NOT NULL;
ALTER TABLE store.input_activities ALTER deaths DROP NOT NULL;

ALTER TABLE store.input_measures ADD COLUMN f_e_change DOUBLE;
ALTER TABLE store.ring_risk ADD COLUMN tangent_c_upper DOUBLE;
ALTER TABLE store.ring_norms ADD COLUMN verdict VARCHAR;

CREATE TABLE store.cost_inputs (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, fixed_cost_meur DOUBLE, cost_per_cm_meur DOUBLE,
    cost_growth_per_cm DOUBLE, alpha_per_cm DOUBLE, water_rise_cm_per_year DOUBLE,
    damage_growth_per_cm DOUBLE, damage_meur DOUBLE NOT NULL, base_probability DOUBLE NOT NULL
);

CREATE TABLE store.activity_inputs (
    result_id BIGINT NOT NULL, activity VARCHAR NOT NULL, activity_group VARCHAR, beta DOUBLE NOT NULL,
    places BIGINT NOT NULL, probability DOUBLE, toll VARCHAR, deaths DOUBLE NOT NULL, deaths_sd DOUBLE,
    deaths_max DOUBLE, death_probability DOUBLE, population DOUBLE, money_unit VARCHAR, damage DOUBLE,
    value_of_life DOUBLE, cost_per_m DOUBLE, fixed_cost DOUBLE, level_location_m DOUBLE,
    level_scale_m DOUBLE, height_m DOUBLE, net_discount_rate DOUBLE
);

ALTER TABLE store.ring_register ALTER legal_return_period_years DROP NOT NULL;
ALTER TABLE store.ring_risk ADD COLUMN complete BOOLEAN;

CREATE TABLE store.input_trajectories (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, trajectory_id VARCHAR NOT NULL,
    flood_probability DOUBLE, f_e DOUBLE
);

CREATE TABLE store.input_breaches (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR, trajectory_id VARCHAR,
    location VARCHAR NOT NULL, scenario VARCHAR, flood_type VARCHAR, x DOUBLE, y DOUBLE, return_period DOUBLE,
    conditional_probability DOUBLE, fatalities DOUBLE, f_e DOUBLE, damage_meur DOUBLE, affected DOUBLE,
    placement VARCHAR NOT NULL
);

CREATE TABLE store.trajectories (
    result_id BIGINT NOT NULL, trajectory_id VARCHAR NOT NULL, ring_id VARCHAR, length_km DOUBLE NOT NULL,
    lower_limit DOUBLE, signal_value DOUBLE, flood_probability DOUBLE, probability_source VARCHAR,
    exceeds_lower_limit BOOLEAN, exceeds_signal_value BOOLEAN,
    probability_to_limit DOUBLE, f_e DOUBLE, breach_count BIGINT NOT NULL,
    location_count BIGINT NOT NULL, expected_fatalities DOUBLE, ring_share DOUBLE, national_share DOUBLE,
    total_risk_gain DOUBLE, expected_fatalities_gain DOUBLE, signal_value_gain DOUBLE, rank BIGINT,
    note VARCHAR
);

CREATE TABLE store.ring_scenarios (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, trajectory_id VARCHAR, location VARCHAR,
    scenario VARCHAR, return_period DOUBLE, probability DOUBLE NOT NULL, fatalities DOUBLE NOT NULL,
    delivery_id BIGINT NOT NULL, file_row BIGINT NOT NULL
);

CREATE TABLE store.uncounted_breaches (
    result_id BIGINT NOT NULL, location VARCHAR NOT NULL, scenario VARCHAR, reason VARCHAR NOT NULL,
    fatalities DOUBLE, delivery_id BIGINT NOT NULL, file_row BIGINT NOT NULL
);

CREATE TABLE store.ring_situations (
    result_id BIGINT NOT NULL, situation VARCHAR NOT NULL, ring_id VARCHAR NOT NULL,
    flood_probability DOUBLE NOT NULL, expected_fatalities DOUBLE NOT NULL, tangent_c DOUBLE NOT NULL
);

CREATE TABLE store.national_situations (
    result_id BIGINT NOT NULL, situation VARCHAR NOT NULL, expected_fatalities DOUBLE NOT NULL,
    total_risk DOUBLE NOT NULL, tangent_c DOUBLE NOT NULL
);

CREATE TABLE store.situation_norms (
    result_id BIGINT NOT NULL, situation VARCHAR NOT NULL, beta DOUBLE NOT NULL, exceeds_fn BOOLEAN NOT NULL,
    exceeds_total_risk BOOLEAN NOT NULL, rings_exceeding BIGINT NOT NULL
);

ALTER TABLE store.national_norms ADD COLUMN fn_within_error BOOLEAN;

ALTER TABLE store.input_measures ADD COLUMN alternative VARCHAR;

CREATE TABLE store.measure_appraisals (
    result_id BIGINT NOT NULL, ring_id VARCHAR, measure VARCHAR NOT NULL, heightening_cm BIGINT,
    alternative VARCHAR, reduces VARCHAR, cost_meur DOUBLE, other_base_year BOOLEAN NOT NULL,
    lives_saved DOUBLE, cost_per_life_meur DOUBLE, total_risk_fall DOUBLE, total_risk_fall_per_meur DOUBLE,
    benefit_cost_ratio DOUBLE, damage_from_cost_data BOOLEAN, left_out VARCHAR, note VARCHAR
);

CREATE TABLE store.programmes (
    result_id BIGINT NOT NULL, beta DOUBLE NOT NULL, cost_meur DOUBLE NOT NULL, total_risk DOUBLE NOT NULL,
    meets BOOLEAN NOT NULL, limit_total_risk DOUBLE NOT NULL, expected_fatalities DOUBLE NOT NULL,
    gap DOUBLE NOT NULL, verdict_proven BOOLEAN NOT NULL
);

CREATE TABLE store.programme_measures (
    result_id BIGINT NOT NULL, beta DOUBLE NOT NULL, measure VARCHAR NOT NULL, ring_id VARCHAR,
    cost_meur DOUBLE NOT NULL, trajectory_id VARCHAR, heightening_cm BIGINT, reduces VARCHAR NOT NULL,
    other_base_year BOOLEAN NOT NULL
);

CREATE TABLE store.programme_risk (
    result_id BIGINT NOT NULL, correlation DOUBLE NOT NULL, beta DOUBLE NOT NULL, total_risk DOUBLE NOT NULL,
    tangent_c DOUBLE NOT NULL, exceeds_fn BOOLEAN NOT NULL, exceeds_total_risk BOOLEAN NOT NULL
);

CREATE TABLE store.programme_frontier (
    result_id BIGINT NOT NULL, cost_meur DOUBLE NOT NULL, total_risk DOUBLE NOT NULL,
    expected_fatalities DOUBLE NOT NULL, gap DOUBLE NOT NULL
);

CREATE TABLE store.programme_frontier_by_kind (
    result_id BIGINT NOT NULL, cost_meur DOUBLE NOT NULL, total_risk DOUBLE NOT NULL,
    expected_fatalities DOUBLE NOT NULL, gap DOUBLE NOT NULL, reduces VARCHAR NOT NULL
);

CREATE TABLE store.rings_without_costs (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, name VARCHAR NOT NULL,
    has_priced_measure BOOLEAN NOT NULL, total_risk DOUBLE NOT NULL
);

CREATE TABLE store.return_period_tolls (
    result_id BIGINT NOT NULL, ring_id VARCHAR, return_period_years DOUBLE NOT NULL,
    fatalities DOUBLE NOT NULL
);

CREATE TABLE store.norm_line_ranges (
    result_id BIGINT NOT NULL, ring_id VARCHAR, line VARCHAR NOT NULL, c DOUBLE NOT NULL,
    alpha DOUBLE NOT NULL, exceeds BOOLEAN, n_from DOUBLE, n_to DOUBLE
);

CREATE TABLE store.whatif_grid (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, beta DOUBLE NOT NULL,
    probability_factor DOUBLE NOT NULL, fatalities_factor DOUBLE NOT NULL, flood_probability DOUBLE NOT NULL,
    mean_fatalities DOUBLE NOT NULL, tangent_c DOUBLE NOT NULL, verdict VARCHAR NOT NULL,
    national_expected_fatalities DOUBLE NOT NULL, national_total_risk DOUBLE NOT NULL,
    exceeds_total_risk BOOLEAN NOT NULL
);

CREATE TABLE store.equal_c_lines (
    result_id BIGINT NOT NULL, beta DOUBLE, tangent_c DOUBLE NOT NULL, mean_fatalities DOUBLE NOT NULL,
    flood_probability DOUBLE NOT NULL
);
