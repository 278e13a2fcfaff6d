"""Makes this folder a package, so that its servers stop when its tests end."""
