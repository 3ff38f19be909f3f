"""The workbook of inputs: what is in force as sheets to edit, and those edits as deliveries.

The workbook carries the rows that it was made from. An edit is a difference from those, and counts only if
what is in force has not moved since (a three-way merge). `reading.py` has the steps.
"""
