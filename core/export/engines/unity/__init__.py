"""Unity, for the Universal and the High Definition render pipelines."""
