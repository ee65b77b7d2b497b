"""First schedules, made without compiled code."""
