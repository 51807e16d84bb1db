"""What π is worth for one stock, by simulation."""
