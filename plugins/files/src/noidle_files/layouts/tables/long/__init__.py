"""Long tables: one operation a row, with its job, its machine and its time.

    Job,Machine,Time
    A,Saw,31
    A,Oil,12
    B,Saw,18
    B,Oil,35

`columns` recognises such a table, `routes` groups its rows by job, `line` finds the one line that
all routes follow, and `reading` makes the shop.
"""
