from tests.assess.cases import FEW_PAIRS

CASES = {"few_pairs": FEW_PAIRS}
