"""Stage 7: from those rows to a typed and validated table."""
