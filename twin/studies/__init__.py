"""The studies behind the public API."""
