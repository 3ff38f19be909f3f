"""The steps of a run that touch files and the warehouse, as plain Python."""
