"""The Gantt chart in Matplotlib, behind `plots`."""
