"""What the two papers on several objectives share."""
