"""Conditional GPs of related stocks, pooled so that short series borrow strength."""

from .plan import DIMS, HierarchicalPlan

__all__ = ["DIMS", "HierarchicalPlan"]
