"""Pages, plots and spreadsheets."""
