"""The fund's rules as docs/alm.md states them: one path, one policy and one bond at a time.

It shares no code with the kernel. It has no ladder, no groups and no running totals, and it takes
the year's result from the balance sheet, where the kernel takes it from the income statement.
"""
