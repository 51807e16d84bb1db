"""From a file as someone saved it to a table, and from the table to series.

`assemble` has the steps in order. `files` gives a grid of cells, from `text`, `sso`, `workbook`
or `r_data`; `layout` and `blocks` find the table in it, and `join` joins several by year.
`filters`, `synthesis` and `long` bring it to a row a year; `choice`, `rows` and `grouping` settle
what to read; `cells` and `numbers` read it; `runs`, `totals`, `recruits` and `series` pair it.
`catches` keeps the fishery's record, and `unused` names the rest. An error offers a value for an
option only through `remedies`.
"""
