"""Why jobs end late: the chain of delays behind each, and its causes."""
