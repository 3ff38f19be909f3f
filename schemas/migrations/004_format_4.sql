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
