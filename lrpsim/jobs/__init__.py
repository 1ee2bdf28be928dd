"""A file per public call, with its result class. A result shows or saves itself through a view."""
