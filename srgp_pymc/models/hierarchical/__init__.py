"""Conditional GPs of related stocks, pooled so that short series borrow strength."""

from .plan import HierarchicalPlan

__all__ = ["HierarchicalPlan"]
