"""How an explorer is defined once, and shown both as a widget and as part of a web page."""
