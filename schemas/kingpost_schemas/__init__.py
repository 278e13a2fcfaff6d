"""The shapes of everything that crosses the API: models, results, jobs and errors."""
