"""What a trace of Liermann and Hilborn's models says about depensation."""

READ_WITH = "It works with depensation."
NO_FORECAST = "liermann makes no forecast. Leave it out."
