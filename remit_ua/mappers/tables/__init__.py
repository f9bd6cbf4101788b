"""Tables as people save them: each format becomes sheets of text, and a sheet becomes batches."""
