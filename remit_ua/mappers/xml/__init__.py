"""The industry's XML, read as a stream: a module for each source."""
