"""Tables that the station fetches itself, into a folder of its own under the state's."""
