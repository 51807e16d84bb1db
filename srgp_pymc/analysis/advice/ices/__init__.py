"""ICES's reference points for a stock with an assessment by age."""
