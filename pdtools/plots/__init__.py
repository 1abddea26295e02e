"""Pictures and tidy tables of results."""
