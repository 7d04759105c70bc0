"""The endless plane, decoded chunk by chunk."""
