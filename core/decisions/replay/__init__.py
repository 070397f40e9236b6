"""The replay: past sales run again under our orders and under a buyer's rule, and the money that each made."""
