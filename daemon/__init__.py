"""The Scarwatch service. Its interface is the command line; these modules are internal."""
