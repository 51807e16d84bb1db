"""Liermann and Hilborn's (1997) models of depensation: across stocks, and for one."""
