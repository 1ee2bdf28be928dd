"""The tables that describe what a company does today: who serves whom, the driven routes, and what was spent."""
