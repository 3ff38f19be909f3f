"""The areas, ranked."""
