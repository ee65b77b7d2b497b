"""The public functions, each in the module of its name. The commands call them."""
