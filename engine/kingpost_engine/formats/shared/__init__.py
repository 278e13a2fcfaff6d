"""What several formats need: text encodings, table headers, numbers in tables, and the types in the model schema."""
