"""The tabu searches for flexible job shops of Vilcot and Billaut."""
