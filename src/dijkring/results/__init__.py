"""Turns the rings in force into the result tables."""
