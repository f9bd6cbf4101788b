"""Detached CAdES signatures: making them by one of five methods, and checking them."""

import warnings

# pyHanko names algorithms that we never use and that cryptography warns about, on every user's screen.
warnings.filterwarnings("ignore", message=".* deprecated", module="pyhanko")
