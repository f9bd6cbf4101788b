"""Validate, sign and deliver Ukrainian wholesale energy market reports."""
