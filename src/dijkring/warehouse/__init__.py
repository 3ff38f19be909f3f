"""The DuckDB file: deliveries and runs that are only appended, and views over them."""
