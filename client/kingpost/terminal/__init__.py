"""What the `kingpost` command prints: results, shown work, statuses, errors, warnings and progress."""
