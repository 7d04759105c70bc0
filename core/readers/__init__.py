"""Reading the user's files: pictures, height maps and PBR sets."""
