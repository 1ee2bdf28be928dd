"""GeoJSON, and what lies under a map."""
