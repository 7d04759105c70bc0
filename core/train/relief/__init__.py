"""Training the relief estimator, on PBR sets and procedural surfaces under random light."""
