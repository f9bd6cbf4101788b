"""After a restore: finding out what went since the backup, so that none of it goes again."""
