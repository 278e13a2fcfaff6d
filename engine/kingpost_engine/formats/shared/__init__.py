"""What several formats need: Excel files, text encodings, table headers and numbers, and the model schema's types."""
