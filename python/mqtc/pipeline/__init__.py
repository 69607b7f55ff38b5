"""The one way from data to a result.

source → load → Dataset → plan → Plan → measure, search, refine, support → Draft → finish
"""
