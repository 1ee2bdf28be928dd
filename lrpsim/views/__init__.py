"""How results are shown: text and tables, plots and pages. Nothing here runs a job."""
