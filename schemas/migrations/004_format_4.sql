-- Format 4.

CREATE TABLE store.national_standing (
    result_id BIGINT NOT NULL, is_complete BOOLEAN NOT NULL, trajectories_assessed BIGINT NOT NULL,
    trajectories_over_limit BIGINT NOT NULL, km_assessed DOUBLE NOT NULL, km_over_limit DOUBLE NOT NULL
);

ALTER TABLE store.whatif_grid ADD COLUMN tangent_n DOUBLE;

ALTER TABLE store.deliveries ADD COLUMN findings VARCHAR;
ALTER TABLE store.deliveries ADD COLUMN confirmed BOOLEAN;
-- How its file was read, as JSON. The first run of this format works it out for the earlier deliveries.
ALTER TABLE store.deliveries ADD COLUMN layout VARCHAR;
