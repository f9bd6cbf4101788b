"""Chapter 3: which item of clause 3.2 a document is, and when it is due."""
