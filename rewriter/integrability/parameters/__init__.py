"""Running a search on every branch of the values of the parameters."""
