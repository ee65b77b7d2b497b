"""Why a shop has no schedule: proofs that need no solver, and small sets of conflicting limits."""
