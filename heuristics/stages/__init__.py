"""Lines with parallel machines at each stage (hybrid flow shops)."""
