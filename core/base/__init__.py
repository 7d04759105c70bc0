"""What every step builds on: errors, arrays, windows, files and typed records."""
