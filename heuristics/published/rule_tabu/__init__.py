"""The tabu searches over priority rules of Bouibede, Lakehal and Ait Zai."""
