"""The sidebar, and what operators share."""
