"""Valued fields, their elements, and exact matrices over them."""
