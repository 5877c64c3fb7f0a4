"""Users' and providers' files of places, whatever they are packed in and written as."""
