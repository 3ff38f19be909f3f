"""Works out what is in force from the deliveries, and whether new ones fit with it."""
