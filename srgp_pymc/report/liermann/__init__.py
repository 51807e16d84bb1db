"""The reports and plots of Liermann and Hilborn's models."""
