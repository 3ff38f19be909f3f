"""The section with the national curve against the norm, tolls by return period, and the spread."""
