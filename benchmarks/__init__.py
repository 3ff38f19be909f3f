"""Speed, memory and endurance, as ratios measured in one run. docs/performance.md has the figures."""
