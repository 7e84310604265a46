"""The bundled kits and benches."""
