"""The searches: operators, hierarchies, lists and master symmetries."""
