"""Gaps as a person would place them between close relatives: few, whole, and to the left.

The most probable matches charge nothing for a gap, so in a repeat each row's gap lands somewhere
else. Here each stretch around gaps is aligned again, with gap costs and a rule for ties.
"""
