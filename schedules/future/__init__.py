"""The open steps of a shop with bookings, as an ordinary shop that any search can take."""
