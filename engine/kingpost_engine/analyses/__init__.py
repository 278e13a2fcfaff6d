"""The analyses, which return arrays. `registry` lists them and runs the one that a model asks for."""
