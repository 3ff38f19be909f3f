"""Turns the rings in force into the result tables of a run, with a folder for each subject."""
