"""The sheets that describe a plant: machines, changeovers, shifts, downtime and resources."""
