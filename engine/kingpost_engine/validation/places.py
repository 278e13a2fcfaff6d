"""What the parts of a model are called in a sentence."""

Path = tuple[str | int, ...]

NOUNS = {
    "parameters": "parameter",
    "materials": "material",
    "sections": "section",
    "nodes": "node",
    "members": "member",
    "supports": "the support at node",
    "load_cases": "load case",
    "combinations": "combination",
}
