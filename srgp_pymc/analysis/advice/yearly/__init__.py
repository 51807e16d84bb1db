"""Reference points year by year, from one fitted curve and each year's biology."""
