"""Stock assessments as they are stored: FLR's objects, TAF folders, Lowestoft files and reports."""
