"""Planning again. What the planner typed is a fact, and the rest of the past gives way.

`previous` reads the plan's cells, and `placing` finds their machines in the book. `facts` tells
corrections from what was planned, `routes` links each order's operations, and `campaigns` finds the
plan's stops. `typed_machines` moves operations to the machines that are typed. `replay` works out
what has begun, and `setups` which set-ups count. `remarks` and `deleted` say what that changed,
`book_times` makes the book allow it, and `past` gives it to the shop. `reading` is where the core
comes in.

The *book* is today's order book: the shop as it is read now. The *floor* is that shop on a scale of
*steps*, which are fine enough for every time of the previous plan. An operation's *room* is the
open time that its machine has between two given times. In a shop without stages, each machine
counts as one.
"""
