"""The colours of pages and plots. Each meaning also has a shape or a label of its own."""

COLOURS = {
    "ink": "#17212f",
    "muted": "#5a6676",
    "grid": "#e1e5eb",
    "accent": "#1f5fa8",
    "busy": "#86b3e0",
    "blocked": "#c2570c",
    "blocked-ground": "#ffe3b8",
    "idle": "#f1f3f6",
    "late": "#b3153b",
    "setup": "#6a35a8",
    "fixed": "#4b5a70",
    "closed": "#cfd4dc",
    "now": "#0a7d4b",
    "moved": "#d1198a",
    "used": "#9ed3cf",
    "full": "#23857f",
}

# Light enough for dark labels, and clear of the orange that means "blocked".
JOB_COLOURS = (
    "#7fb0e0",
    "#5fc4a6",
    "#f7b2c4",
    "#c3d350",
    "#b9a5e3",
    "#a3e0fa",
    "#efe08f",
    "#a9b6c4",
    "#bfe8c5",
    "#c9ab90",
)

# From low to high, for a front's third objective.
RAMP = ("#cfe8f7", "#0b2f6b")
