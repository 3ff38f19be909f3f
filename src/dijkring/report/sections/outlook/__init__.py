"""The section on the years ahead."""
