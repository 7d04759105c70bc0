"""The Material panel, which gathers controls from several folders."""
