"""The same laws in sympy, for small networks."""
