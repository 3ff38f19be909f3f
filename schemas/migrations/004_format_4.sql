-- Format 4.

CREATE TABLE store.national_standing (
    result_id BIGINT NOT NULL, is_complete BOOLEAN NOT NULL, trajectories_assessed BIGINT NOT NULL,
    trajectories_over_limit BIGINT NOT NULL, km_assessed DOUBLE NOT NULL, km_over_limit DOUBLE NOT NULL,
    trajectories_undecided BIGINT
);

ALTER TABLE store.whatif_grid ADD COLUMN tangent_n DOUBLE;

ALTER TABLE store.deliveries ADD COLUMN findings VARCHAR;
ALTER TABLE store.deliveries ADD COLUMN confirmed BOOLEAN;
-- How its file was read, as JSON. The first run of this format works it out for the earlier deliveries.
ALTER TABLE store.deliveries ADD COLUMN layout VARCHAR;

CREATE TABLE store.input_sections (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL, trajectory_id VARCHAR,
    section VARCHAR, mechanism VARCHAR, failure_probability DOUBLE, length_km DOUBLE, length_effect DOUBLE,
    correlated VARCHAR
);
CREATE TABLE store.section_totals (
    result_id BIGINT NOT NULL, trajectory_id VARCHAR, ring_id VARCHAR NOT NULL,
    flood_probability DOUBLE NOT NULL, probability_is_lower_bound BOOLEAN NOT NULL,
    worst_row_probability DOUBLE NOT NULL, independent_probability DOUBLE NOT NULL,
    section_count BIGINT NOT NULL, mechanism_count BIGINT NOT NULL, note VARCHAR, note_codes VARCHAR
);
CREATE TABLE store.section_risk (
    result_id BIGINT NOT NULL, trajectory_id VARCHAR, ring_id VARCHAR NOT NULL, section VARCHAR,
    mechanism VARCHAR, failure_probability DOUBLE, share DOUBLE NOT NULL, rank BIGINT NOT NULL,
    length_km DOUBLE, length_effect DOUBLE, correlated BOOLEAN NOT NULL,
    probability_is_lower_bound BOOLEAN NOT NULL
);
ALTER TABLE store.input_measures ADD COLUMN section VARCHAR;
ALTER TABLE store.input_measures ADD COLUMN mechanism VARCHAR;
ALTER TABLE store.measure_inputs ADD COLUMN section VARCHAR;
ALTER TABLE store.measure_inputs ADD COLUMN mechanism VARCHAR;
ALTER TABLE store.programme_measures ADD COLUMN section VARCHAR;
ALTER TABLE store.programme_measures ADD COLUMN mechanism VARCHAR;
ALTER TABLE store.trajectories ADD COLUMN probability_is_lower_bound BOOLEAN;
ALTER TABLE store.trajectory_outlook ADD COLUMN probability_is_lower_bound BOOLEAN;
ALTER TABLE store.trajectory_outlook ALTER COLUMN exceeds_lower_limit DROP NOT NULL;

CREATE TABLE store.input_areas (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, area VARCHAR NOT NULL, trajectory_id VARCHAR,
    ring_id VARCHAR
);
ALTER TABLE store.input_trajectories ADD COLUMN local_mortality DOUBLE;
ALTER TABLE store.input_trajectories ADD COLUMN area VARCHAR;
ALTER TABLE store.input_inventory ADD COLUMN damage_meur DOUBLE;
ALTER TABLE store.rings ADD COLUMN damage_meur DOUBLE;
ALTER TABLE store.ring_risk ADD COLUMN known_damage_meur DOUBLE;
ALTER TABLE store.ring_risk ADD COLUMN expected_affected DOUBLE;
ALTER TABLE store.ring_risk ADD COLUMN damage_is_lower_bound BOOLEAN;
ALTER TABLE store.ring_risk ADD COLUMN affected_is_lower_bound BOOLEAN;
ALTER TABLE store.national_risk ADD COLUMN expected_damage_meur DOUBLE;
ALTER TABLE store.national_risk ADD COLUMN expected_affected DOUBLE;
ALTER TABLE store.national_risk ADD COLUMN damage_is_lower_bound BOOLEAN;
ALTER TABLE store.national_risk ADD COLUMN affected_is_lower_bound BOOLEAN;
ALTER TABLE store.trajectories ADD COLUMN total_risk_share DOUBLE;
ALTER TABLE store.trajectories ADD COLUMN expected_damage_meur DOUBLE;
ALTER TABLE store.trajectories ADD COLUMN expected_affected DOUBLE;
ALTER TABLE store.trajectories ADD COLUMN damage_is_lower_bound BOOLEAN;
ALTER TABLE store.trajectories ADD COLUMN affected_is_lower_bound BOOLEAN;
ALTER TABLE store.trajectories ADD COLUMN local_mortality DOUBLE;
ALTER TABLE store.trajectories ADD COLUMN local_individual_risk DOUBLE;
ALTER TABLE store.trajectories ADD COLUMN exceeds_local_risk BOOLEAN;
ALTER TABLE store.national_outlook ADD COLUMN expected_damage_meur DOUBLE;
ALTER TABLE store.national_outlook ADD COLUMN expected_affected DOUBLE;
ALTER TABLE store.trajectory_outlook ADD COLUMN last_ready_year BIGINT;
ALTER TABLE store.trajectory_outlook ADD COLUMN is_within_when_ready BOOLEAN;
ALTER TABLE store.uncounted_breaches ADD COLUMN trajectory_id VARCHAR;
CREATE TABLE store.outlook_value (
    result_id BIGINT NOT NULL, with_projects BOOLEAN NOT NULL, damage_meur DOUBLE,
    cost_meur DOUBLE NOT NULL, damage_is_lower_bound BOOLEAN, cost_is_lower_bound BOOLEAN NOT NULL
);
CREATE TABLE store.location_risk (
    result_id BIGINT NOT NULL, location VARCHAR NOT NULL, trajectory_id VARCHAR, ring_id VARCHAR NOT NULL,
    rank BIGINT NOT NULL, total_risk_share DOUBLE, expected_fatalities DOUBLE NOT NULL,
    expected_damage_meur DOUBLE, expected_affected DOUBLE, damage_is_lower_bound BOOLEAN,
    affected_is_lower_bound BOOLEAN, highest_toll DOUBLE NOT NULL, x DOUBLE, y DOUBLE
);
CREATE TABLE store.area_risk (
    result_id BIGINT NOT NULL, area VARCHAR NOT NULL, expected_fatalities DOUBLE, total_risk DOUBLE,
    tangent_c DOUBLE, total_risk_share DOUBLE, expected_damage_meur DOUBLE, expected_affected DOUBLE,
    trajectories_assessed BIGINT NOT NULL, trajectories_over_limit BIGINT NOT NULL,
    km_over_limit DOUBLE NOT NULL, km_assessed DOUBLE NOT NULL, trajectories_undecided BIGINT NOT NULL,
    trajectory_count BIGINT NOT NULL, rank BIGINT, complete BOOLEAN NOT NULL, damage_is_lower_bound BOOLEAN,
    affected_is_lower_bound BOOLEAN, rings_counted_whole BIGINT NOT NULL, note VARCHAR, note_codes VARCHAR
);
CREATE TABLE store.area_members (
    result_id BIGINT NOT NULL, area VARCHAR NOT NULL, trajectory_id VARCHAR, ring_id VARCHAR,
    counts_whole BOOLEAN NOT NULL, is_shared BOOLEAN NOT NULL, lacks_tolls BOOLEAN NOT NULL
);
CREATE TABLE store.area_fn (
    result_id BIGINT NOT NULL, area VARCHAR NOT NULL, n DOUBLE NOT NULL, exceedance DOUBLE NOT NULL
);
CREATE TABLE store.area_outlook (
    result_id BIGINT NOT NULL, area VARCHAR NOT NULL, year BIGINT NOT NULL, with_projects BOOLEAN NOT NULL,
    expected_fatalities DOUBLE NOT NULL, total_risk DOUBLE NOT NULL, tangent_c DOUBLE,
    trajectories_within_limit BIGINT, spending_meur DOUBLE NOT NULL, expected_damage_meur DOUBLE,
    expected_affected DOUBLE
);
CREATE TABLE store.area_value (
    result_id BIGINT NOT NULL, area VARCHAR NOT NULL, with_projects BOOLEAN NOT NULL, damage_meur DOUBLE,
    cost_meur DOUBLE NOT NULL, damage_is_lower_bound BOOLEAN, cost_is_lower_bound BOOLEAN NOT NULL
);
CREATE TABLE store.area_projects (
    result_id BIGINT NOT NULL, area VARCHAR NOT NULL, measure VARCHAR NOT NULL, locations VARCHAR,
    start_year BIGINT NOT NULL, ready_year BIGINT NOT NULL, cost_meur DOUBLE, is_counted BOOLEAN NOT NULL,
    note VARCHAR, note_codes VARCHAR
);

CREATE TABLE store.input_projections (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL, trajectory_id VARCHAR,
    year BIGINT NOT NULL, flood_probability DOUBLE NOT NULL
);
ALTER TABLE store.input_measures ADD COLUMN design_year BIGINT;
ALTER TABLE store.measure_inputs ADD COLUMN design_year BIGINT;
ALTER TABLE store.trajectory_outlook ADD COLUMN given_until BIGINT;
ALTER TABLE store.trajectory_outlook ADD COLUMN projection_falls BOOLEAN;
ALTER TABLE store.outlook_growth ADD COLUMN given_until BIGINT;
ALTER TABLE store.outlook_growth ADD COLUMN projection_falls BOOLEAN;

ALTER TABLE store.deliveries ADD COLUMN variant VARCHAR;
ALTER TABLE store.deliveries ADD COLUMN axis VARCHAR;
CREATE TABLE store.variants (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, position BIGINT NOT NULL, policy VARCHAR NOT NULL,
    climate VARCHAR NOT NULL, own_delivery_ids VARCHAR NOT NULL, own_settings VARCHAR NOT NULL,
    left_out VARCHAR
);
CREATE TABLE store.variant_risk (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, is_complete BOOLEAN NOT NULL,
    trajectories_assessed BIGINT NOT NULL, trajectories_over_limit BIGINT NOT NULL,
    km_assessed DOUBLE NOT NULL, km_over_limit DOUBLE NOT NULL, trajectories_undecided BIGINT,
    places_with_tolls BIGINT NOT NULL, expected_fatalities DOUBLE, total_risk DOUBLE, tangent_c DOUBLE,
    expected_damage_meur DOUBLE, expected_affected DOUBLE, damage_is_lower_bound BOOLEAN, affected_is_lower_bound BOOLEAN
);
CREATE TABLE store.variant_norms (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, beta DOUBLE NOT NULL, exceeds_fn BOOLEAN NOT NULL,
    exceeds_total_risk BOOLEAN NOT NULL, first_year_met BIGINT, lapses_in BIGINT
);
CREATE TABLE store.variant_outlook (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, year BIGINT NOT NULL, with_projects BOOLEAN NOT NULL,
    expected_fatalities DOUBLE NOT NULL, total_risk DOUBLE NOT NULL, tangent_c DOUBLE,
    trajectories_within_limit BIGINT, spending_meur DOUBLE NOT NULL, expected_damage_meur DOUBLE,
    expected_affected DOUBLE
);
CREATE TABLE store.variant_totals (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, area VARCHAR, year BIGINT NOT NULL,
    deaths_to_year DOUBLE, deaths_to_end DOUBLE, damage_meur DOUBLE, cost_meur DOUBLE NOT NULL,
    damage_is_lower_bound BOOLEAN, cost_is_lower_bound BOOLEAN NOT NULL, km_within_limit DOUBLE NOT NULL,
    km_assessed DOUBLE NOT NULL, all_within_from BIGINT, all_within_lapses_in BIGINT,
    has_design_years BOOLEAN NOT NULL
);
CREATE TABLE store.variant_trajectories (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, trajectory_id VARCHAR NOT NULL, year BIGINT NOT NULL,
    lower_limit DOUBLE NOT NULL, flood_probability DOUBLE NOT NULL,
    probability_without_projects DOUBLE NOT NULL, exceeds_lower_limit BOOLEAN,
    probability_growth DOUBLE NOT NULL, probability_is_lower_bound BOOLEAN, last_ready_year BIGINT,
    is_within_when_ready BOOLEAN, given_until BIGINT, projection_falls BOOLEAN
);
CREATE TABLE store.variant_area_risk (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, area VARCHAR NOT NULL, expected_fatalities DOUBLE,
    total_risk DOUBLE, tangent_c DOUBLE, total_risk_share DOUBLE, expected_damage_meur DOUBLE,
    expected_affected DOUBLE, trajectories_assessed BIGINT NOT NULL, trajectories_over_limit BIGINT NOT NULL,
    km_over_limit DOUBLE NOT NULL, km_assessed DOUBLE NOT NULL, trajectories_undecided BIGINT NOT NULL,
    trajectory_count BIGINT NOT NULL, rank BIGINT, complete BOOLEAN NOT NULL, damage_is_lower_bound BOOLEAN,
    affected_is_lower_bound BOOLEAN, rings_counted_whole BIGINT NOT NULL, note VARCHAR, note_codes VARCHAR
);
CREATE TABLE store.variant_area_outlook (
    result_id BIGINT NOT NULL, variant VARCHAR NOT NULL, area VARCHAR NOT NULL, year BIGINT NOT NULL,
    with_projects BOOLEAN NOT NULL, expected_fatalities DOUBLE NOT NULL, total_risk DOUBLE NOT NULL,
    tangent_c DOUBLE, trajectories_within_limit BIGINT, spending_meur DOUBLE NOT NULL,
    expected_damage_meur DOUBLE, expected_affected DOUBLE
);

CREATE TABLE store.changes_by_delivery (
    run_id BIGINT NOT NULL, cause VARCHAR NOT NULL, expected_fatalities_change DOUBLE NOT NULL,
    total_risk_change DOUBLE NOT NULL, tangent_c_change DOUBLE NOT NULL,
    expected_damage_meur_change DOUBLE NOT NULL, delivery_ids VARCHAR NOT NULL
);
CREATE TABLE store.changes_by_place (
    run_id BIGINT NOT NULL, cause VARCHAR NOT NULL, expected_fatalities_change DOUBLE NOT NULL,
    total_risk_change DOUBLE NOT NULL, tangent_c_change DOUBLE NOT NULL,
    expected_damage_meur_change DOUBLE NOT NULL, ring_id VARCHAR, trajectory_id VARCHAR
);
