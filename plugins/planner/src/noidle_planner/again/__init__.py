"""Planning again. What the planner typed is a fact, and the rest of the past gives way.

`previous` reads the plan's cells, `facts` tells corrections from what was planned, `campaigns`
finds its stops, `replay` works out what has begun, `remarks` and `deleted` say what that changed,
and `past` gives it to the shop. `reading` is where the core comes in.

The *book* is today's order book: the shop as it is read now. The *floor* is that shop on a scale of
*steps*, which are fine enough for every time of the previous plan. An operation's *room* is the
open time that its machine has between two given times.
"""
