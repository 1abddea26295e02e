"""pandapower nets. pandapower is optional, and is imported only when a net is read."""
