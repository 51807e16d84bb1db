"""From a file as someone saved it to a table, and from the table to series.

`assemble` has the steps in order. `files` gives a grid of cells, from `text`, `sso`, `workbook`
or `r_data`, and `layout` finds the table in it. `filters`, `synthesis` and `long` bring it to a
row a year; `choice`, `rows` and `grouping` settle what to read; `cells` and `numbers` read it;
`runs`, `recruits` and `series` pair it. An error offers a flag only through `remedies`.
"""
