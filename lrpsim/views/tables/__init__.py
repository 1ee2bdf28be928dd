"""What is said of each kind of result, as titled tables and sentences for terminal, notebook and pages."""
