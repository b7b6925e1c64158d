"""The bundled adaptation methods, one module each."""
