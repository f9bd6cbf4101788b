"""A short cut for a continuous auction in which nothing is amiss, which is nearly all of an exchange's day.

It works on whole numbers and columns, and gives up at the first thing that is out of the ordinary. `order_history` and
`replay` then tell that auction event by event. They define what is right, and a test holds this to them.
"""
