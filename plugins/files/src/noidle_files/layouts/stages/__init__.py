"""Shops with stages: several machines of which a job takes one, and jobs that skip some.

    Order   Press A   Press B   Kiln
    Stage   Press     Press     Kiln
    A            31        44     95
    B             -        27     80

A reader puts the stages that its file states into `Source.stage_of`; `stated`, `in_tables`,
`in_json` and `hybrid_benchmark` find them. `flags` adds those of --stage, and `columns` gives them
to the shop. `dashes` lets a dash pass for a time while a layout is looked for. In `names`, a
stage's name stands for its machines wherever a rule names one.
"""
