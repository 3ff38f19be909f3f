"""The national curve and verdicts, and how sure they are."""
