"""Checks each part of a model document and turns it into arrays, noting every fault on the way."""
