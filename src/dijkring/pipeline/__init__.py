"""The stages of a run, as plain Python. The flows wrap them in tasks."""
