"""What each measure does by itself to its ring and to the nation."""
