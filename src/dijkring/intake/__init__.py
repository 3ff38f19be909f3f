"""A user's file becomes a clean table, or a list of problems."""
