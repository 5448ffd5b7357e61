"""Arguments in, tables and JSON out. Heavy imports wait inside each command's `run`."""
