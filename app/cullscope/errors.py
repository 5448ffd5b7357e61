"""The errors that are the input's or the machine's fault. Each message is one line that names the cause."""


class CullscopeError(Exception):
    """Bad input or usage: exit status 2."""


class MeshError(CullscopeError, ValueError):
    """A file or array that is not a usable mesh."""


class OpenGLError(CullscopeError):
    """No usable OpenGL context: exit status 3."""
