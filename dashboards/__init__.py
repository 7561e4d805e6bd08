"""The Dash app: one module a page, over the public API."""
