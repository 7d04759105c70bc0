"""Detail stages, which double a model's resolution."""
