"""All that is known of the formula engine's faults. The rest of `recalc` takes the engine to be right.

To mend a function, say in `signatures` what its arguments take, or write it anew and enter it in `own`.
A use that is not worth mending goes in the list in `known`. `mending` applies all three to a formula.
"""
