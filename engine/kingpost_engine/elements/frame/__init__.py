"""The family of members: frame members, truss bars and springs. `family` is the way in."""
