-- Format 1. A released migration never changes; a change to a table is a new numbered file.
-- The views are not made here but from the schemas, at every write.

CREATE SCHEMA store;

CREATE TABLE store.format (version BIGINT NOT NULL, applied_at TIMESTAMP NOT NULL, product_version VARCHAR NOT NULL);

CREATE TABLE store.withdrawals (delivery_id BIGINT NOT NULL, run_id BIGINT NOT NULL);

CREATE TABLE store.results (result_id BIGINT NOT NULL, result_hash VARCHAR NOT NULL);

CREATE TABLE store.delivery_files (file_hash VARCHAR NOT NULL, content BLOB NOT NULL);

CREATE TABLE store.deliveries (
    delivery_id BIGINT NOT NULL, received_at TIMESTAMP NOT NULL, status VARCHAR NOT NULL,
    file_name VARCHAR NOT NULL, file_hash VARCHAR, kind VARCHAR, row_count BIGINT, origin VARCHAR NOT NULL,
    notes VARCHAR, run_id BIGINT NOT NULL, table_id BIGINT, table_hash VARCHAR, inbox_token VARCHAR
);

CREATE TABLE store.runs (
    run_id BIGINT NOT NULL, started_at TIMESTAMP NOT NULL, finished_at TIMESTAMP, status VARCHAR NOT NULL,
    message VARCHAR, delivery_ids VARCHAR, inputs_hash VARCHAR, settings VARCHAR NOT NULL,
    product_version VARCHAR NOT NULL, result_id BIGINT, attempt VARCHAR NOT NULL
);

CREATE TABLE store.input_inventory (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL, name VARCHAR,
    inhabitants DOUBLE, f_exp DOUBLE, f_e DOUBLE, f_d DOUBLE, mean_fatalities DOUBLE,
    flood_probability DOUBLE, hazard_group VARCHAR, probability_error_factor DOUBLE,
    fatalities_error_factor DOUBLE
);

CREATE TABLE store.input_scenarios (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL, scenario VARCHAR NOT NULL,
    probability DOUBLE NOT NULL, fatalities DOUBLE NOT NULL, damage_meur DOUBLE
);

CREATE TABLE store.input_fn_points (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL,
    fatalities DOUBLE NOT NULL, exceedance_probability DOUBLE NOT NULL
);

CREATE TABLE store.input_measures (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR, measure VARCHAR NOT NULL,
    probability_factor DOUBLE, fatalities_factor DOUBLE, f_exp DOUBLE, f_e DOUBLE, f_d DOUBLE,
    cost_meur DOUBLE
);

CREATE TABLE store.input_costs (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL, fixed_cost_meur DOUBLE,
    cost_per_cm_meur DOUBLE, cost_growth_per_cm DOUBLE, alpha_per_cm DOUBLE, water_rise_cm_per_year DOUBLE,
    damage_growth_per_cm DOUBLE, damage_meur DOUBLE NOT NULL, base_probability DOUBLE NOT NULL
);

CREATE TABLE store.input_works (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, ring_id VARCHAR NOT NULL, work VARCHAR NOT NULL,
    section VARCHAR, description VARCHAR, cost_meur DOUBLE NOT NULL, probability_reduction DOUBLE,
    probability_before DOUBLE, probability_after DOUBLE
);

CREATE TABLE store.input_activities (
    table_id BIGINT NOT NULL, file_row BIGINT NOT NULL, activity VARCHAR NOT NULL, activity_group VARCHAR,
    beta DOUBLE NOT NULL, places BIGINT NOT NULL, probability DOUBLE, toll VARCHAR, deaths DOUBLE NOT NULL,
    deaths_sd DOUBLE, deaths_max DOUBLE, death_probability DOUBLE, population DOUBLE, money_unit VARCHAR,
    damage DOUBLE, value_of_life DOUBLE, cost_per_m DOUBLE, fixed_cost DOUBLE, level_location_m DOUBLE,
    level_scale_m DOUBLE, height_m DOUBLE, net_discount_rate DOUBLE
);

CREATE TABLE store.rings (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, name VARCHAR, inhabitants DOUBLE, f_exp DOUBLE,
    f_e DOUBLE, f_d DOUBLE, mean_fatalities DOUBLE, flood_probability DOUBLE, hazard_group VARCHAR,
    probability_error_factor DOUBLE, fatalities_error_factor DOUBLE, model VARCHAR NOT NULL,
    scenario_count BIGINT, delivery_id BIGINT NOT NULL, inventory_delivery_id BIGINT,
    scenarios_delivery_id BIGINT
);

CREATE TABLE store.ring_register (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, name VARCHAR NOT NULL,
    legal_return_period_years DOUBLE NOT NULL, longitude DOUBLE NOT NULL, latitude DOUBLE NOT NULL
);

CREATE TABLE store.ring_risk (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, name VARCHAR NOT NULL, rank BIGINT NOT NULL,
    model VARCHAR NOT NULL, flood_probability DOUBLE NOT NULL, mean_fatalities DOUBLE NOT NULL,
    expected_fatalities DOUBLE NOT NULL, sigma_fatalities DOUBLE NOT NULL, tangent_c DOUBLE NOT NULL,
    tangent_n DOUBLE, tangent_c_grid DOUBLE NOT NULL, tangent_c_exponential DOUBLE NOT NULL,
    expected_damage_meur DOUBLE, break_even_fatality_reduction DOUBLE, note VARCHAR
);

CREATE TABLE store.ring_fn (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, n DOUBLE NOT NULL, exceedance DOUBLE NOT NULL
);

CREATE TABLE store.ring_norms (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, beta DOUBLE NOT NULL, allocation VARCHAR NOT NULL,
    limit_c DOUBLE, exceeds BOOLEAN, required_probability DOUBLE, required_fatality_reduction DOUBLE,
    note VARCHAR
);

CREATE TABLE store.measure_effects (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, measure VARCHAR NOT NULL, cost_meur DOUBLE,
    national_total_risk DOUBLE, national_total_risk_change DOUBLE, probability_factor DOUBLE NOT NULL,
    fatalities_factor DOUBLE, tangent_c DOUBLE, expected_fatalities DOUBLE, note VARCHAR
);

CREATE TABLE store.measure_totals (
    result_id BIGINT NOT NULL, measure VARCHAR NOT NULL, cost_meur DOUBLE, national_total_risk DOUBLE,
    national_total_risk_change DOUBLE, ring_count BIGINT NOT NULL
);

CREATE TABLE store.strengthening_order (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, beta DOUBLE NOT NULL, step BIGINT NOT NULL,
    flood_probability DOUBLE NOT NULL, total_risk DOUBLE NOT NULL
);

CREATE TABLE store.national_risk (
    result_id BIGINT NOT NULL, correlation DOUBLE NOT NULL, expected_fatalities DOUBLE NOT NULL,
    sigma_fatalities DOUBLE NOT NULL, total_risk DOUBLE NOT NULL, tangent_c DOUBLE NOT NULL,
    tangent_n DOUBLE, smallest_beta_fn DOUBLE NOT NULL, smallest_beta_total_risk DOUBLE NOT NULL
);

CREATE TABLE store.national_fn (
    result_id BIGINT NOT NULL, correlation DOUBLE NOT NULL, n DOUBLE NOT NULL, exceedance DOUBLE NOT NULL
);

CREATE TABLE store.national_norms (
    result_id BIGINT NOT NULL, correlation DOUBLE NOT NULL, beta DOUBLE NOT NULL, limit_c DOUBLE NOT NULL,
    limit_total_risk DOUBLE NOT NULL, exceeds_fn BOOLEAN NOT NULL, exceeds_total_risk BOOLEAN NOT NULL
);

CREATE TABLE store.verdict_flips (
    result_id BIGINT NOT NULL, beta DOUBLE NOT NULL, test VARCHAR NOT NULL, flip_correlation DOUBLE
);

CREATE TABLE store.ring_shares (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, correlation DOUBLE NOT NULL, expected_share DOUBLE,
    variance_share DOUBLE, total_risk_share DOUBLE
);

CREATE TABLE store.ring_uncertainty (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, tangent_c_p05 DOUBLE NOT NULL,
    tangent_c_p50 DOUBLE NOT NULL, tangent_c_p95 DOUBLE NOT NULL, rank_p05 BIGINT NOT NULL,
    rank_p50 BIGINT NOT NULL, rank_p95 BIGINT NOT NULL, probability_error_factor DOUBLE NOT NULL,
    fatalities_error_factor DOUBLE NOT NULL, assumed BOOLEAN NOT NULL
);

CREATE TABLE store.ring_chances (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, beta DOUBLE NOT NULL, allocation VARCHAR NOT NULL,
    chance_exceeds DOUBLE
);

CREATE TABLE store.national_uncertainty (
    result_id BIGINT NOT NULL, beta DOUBLE NOT NULL, tangent_c_p05 DOUBLE NOT NULL,
    tangent_c_p50 DOUBLE NOT NULL, tangent_c_p95 DOUBLE NOT NULL, total_risk_p05 DOUBLE NOT NULL,
    total_risk_p50 DOUBLE NOT NULL, total_risk_p95 DOUBLE NOT NULL, chance_exceeds_fn DOUBLE NOT NULL,
    chance_exceeds_total_risk DOUBLE NOT NULL
);

CREATE TABLE store.national_fn_band (
    result_id BIGINT NOT NULL, n DOUBLE NOT NULL, exceedance_p05 DOUBLE NOT NULL,
    exceedance_p50 DOUBLE NOT NULL, exceedance_p95 DOUBLE NOT NULL
);

CREATE TABLE store.sobol_indices (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, input VARCHAR NOT NULL,
    first_order DOUBLE NOT NULL, total_order DOUBLE NOT NULL
);

CREATE TABLE store.ring_advice (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, beta DOUBLE NOT NULL,
    individual_probability DOUBLE, societal_probability DOUBLE, economic_probability DOUBLE,
    advised_probability DOUBLE, governing VARCHAR, criteria_count BIGINT NOT NULL,
    flood_probability DOUBLE NOT NULL, present_to_advised DOUBLE, legal_probability DOUBLE,
    legal_to_advised DOUBLE, note VARCHAR
);

CREATE TABLE store.ring_economics (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, name VARCHAR NOT NULL,
    discount_rate DOUBLE NOT NULL, base_probability DOUBLE NOT NULL, damage_meur DOUBLE,
    middle_probability DOUBLE, standard_return_period_years DOUBLE, step_cm DOUBLE, period_years DOUBLE,
    first_year DOUBLE, lead_time_years DOUBLE, crossing_year DOUBLE, net_benefit_ratio DOUBLE,
    investment_meur DOUBLE, total_cost_meur DOUBLE, legal_plan_total_cost_meur DOUBLE,
    legal_plan_extra_cost_meur DOUBLE, note VARCHAR
);

CREATE TABLE store.investment_plans (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, discount_rate DOUBLE NOT NULL,
    plan VARCHAR NOT NULL, step BIGINT NOT NULL, year DOUBLE NOT NULL, step_cm DOUBLE NOT NULL,
    height_cm DOUBLE NOT NULL, cost_meur DOUBLE NOT NULL
);

CREATE TABLE store.plan_paths (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, discount_rate DOUBLE NOT NULL,
    plan VARCHAR NOT NULL, point BIGINT NOT NULL, year DOUBLE NOT NULL, probability DOUBLE NOT NULL,
    band_low DOUBLE, band_high DOUBLE, middle_probability DOUBLE
);

CREATE TABLE store.work_ranking (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, discount_rate DOUBLE NOT NULL,
    rank BIGINT NOT NULL, work VARCHAR NOT NULL, section VARCHAR, description VARCHAR,
    cost_meur DOUBLE NOT NULL, probability_reduction DOUBLE NOT NULL, first_year_return DOUBLE NOT NULL,
    profitable BOOLEAN NOT NULL, probability_after DOUBLE NOT NULL, middle_probability_after DOUBLE
);

CREATE TABLE store.work_summary (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, discount_rate DOUBLE NOT NULL,
    base_probability DOUBLE NOT NULL, profitable_count BIGINT NOT NULL, cost_meur DOUBLE NOT NULL,
    probability_after DOUBLE NOT NULL, curve_coefficient DOUBLE, curve_exponent DOUBLE
);

CREATE TABLE store.work_middle_probabilities (
    result_id BIGINT NOT NULL, ring_id VARCHAR NOT NULL, discount_rate DOUBLE NOT NULL,
    method VARCHAR NOT NULL, middle_probability DOUBLE, risk_coefficient DOUBLE
);

CREATE TABLE store.activity_risk (
    result_id BIGINT NOT NULL, activity VARCHAR NOT NULL, beta DOUBLE NOT NULL,
    individual_probability DOUBLE, societal_probability DOUBLE, economic_probability DOUBLE,
    advised_probability DOUBLE, governing VARCHAR, criteria_count BIGINT NOT NULL,
    expected_fatalities DOUBLE, sigma_fatalities DOUBLE, total_risk DOUBLE, places BIGINT NOT NULL,
    probability DOUBLE, exceeds_total_risk BOOLEAN, smallest_beta DOUBLE, taw_probability DOUBLE,
    local_c DOUBLE, limit_c DOUBLE NOT NULL, optimal_height_m DOUBLE, total_cost DOUBLE,
    cost_of_nothing DOUBLE, worthwhile BOOLEAN, money_unit VARCHAR
);

CREATE TABLE store.activity_groups (
    result_id BIGINT NOT NULL, activity_group VARCHAR NOT NULL, expected_fatalities DOUBLE,
    sigma_fatalities DOUBLE, total_risk DOUBLE
);

CREATE TABLE store.activity_fn (
    result_id BIGINT NOT NULL, activity VARCHAR NOT NULL, n DOUBLE NOT NULL, exceedance DOUBLE NOT NULL
);
