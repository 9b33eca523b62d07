"""The constants: rational numbers, rational functions of parameters, and algebraic numbers."""
