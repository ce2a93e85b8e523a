"""The bundled studies, and the published results that one of them is compared with."""
