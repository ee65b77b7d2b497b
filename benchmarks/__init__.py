"""Scripts that repeat the published comparisons. They are not part of the package."""
