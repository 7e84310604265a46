"""The bundled procedures."""
