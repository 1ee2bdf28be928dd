"""One network for several days that have different customers. Each day's routes come from the usual search.

Start at `search`. `depots` chooses the depots, and `sizing` their sizes and own vehicles. Both try a network by asking
`planner` for the routes of every day. `estimates` and `stand_ins` say which depots are worth a try.
"""
