"""Reads headers and units, with the words of the vocabulary."""
