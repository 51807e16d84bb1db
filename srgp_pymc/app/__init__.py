"""`srgp app`: `srgp assess` in a browser. It decides nothing, and words no finding."""
