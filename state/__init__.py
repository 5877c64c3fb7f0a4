"""What survives a crash: the ledger and the files it points to. These modules are internal."""
