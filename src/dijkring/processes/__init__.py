"""Runs long work in another process, since Python runs only one thread of a process at a time."""
