"""Turns a user's file into a clean table, or into a list of problems."""
