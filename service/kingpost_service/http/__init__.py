"""The HTTP plumbing that every route uses: access, bodies, parameters, responses, errors and OpenAPI."""
