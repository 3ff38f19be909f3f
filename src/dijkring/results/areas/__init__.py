"""The figures of each area, such as a water board."""
