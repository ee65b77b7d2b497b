"""`stage-order`: lines with parallel machines at each stage (hybrid flow shops)."""
