"""What a trace of Liermann and Hilborn's models says about depensation."""
