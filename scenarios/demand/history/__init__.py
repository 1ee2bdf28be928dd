"""An order history: its days, each customer's demand, and what the customers share."""
