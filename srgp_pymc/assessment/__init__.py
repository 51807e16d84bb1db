"""The questions put to one stock's fits. Each gives a typed finding, which `report` words."""
