"""Sets of runs. Studies, named scenarios and fixed-or-daily describe their runs, and one runner does them."""
