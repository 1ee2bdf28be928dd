"""The tables and sentences for each kind of result, shared by the terminal, the notebook and the pages."""
