"""From a file as someone saved it to a table, and from the table to series.

`files`, `text` and `workbook` give a grid of cells; `layout` finds the table in it; `columns`,
`rows` and `grouping` choose what to read; `cells` and `numbers` read it; `series` pairs it.
"""
